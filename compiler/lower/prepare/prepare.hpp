// Plans: `_prepare`, `_execute`, `_release` and `_plan_bytes`.
#pragma once

#include "lower/ir/module.hpp"
#include "notation/routine.hpp"

namespace cinch {

/// Appends those functions, and all that they need, to a module that has the routine's layouts.
void lowerPlan(const Routine &routine, ir::Module &module);

} // namespace cinch
