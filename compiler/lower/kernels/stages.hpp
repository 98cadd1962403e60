// A routine of several stages. Each stage, or run of stages that share a loop, is a static function. The kernel's own
// functions check the arguments, call these in turn on tensors of their own, and hand the results over at the end.
#pragma once

#include "lower/ir/module.hpp"
#include "lower/scope.hpp"
#include "notation/routine.hpp"

namespace cinch {

/// `lowerBody` for such a routine.
ir::Block callStages(const Routine &routine, Pass purpose, ir::Module &module);

} // namespace cinch
