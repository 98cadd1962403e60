// What a kernel's user includes.
#pragma once

#include "lower/ir/module.hpp"
#include "notation/routine.hpp"

namespace cinch {

/// The tensor struct, views for the arguments' types, and the kernels' prototypes.
std::string declarationsFor(const Routine &routine, const ir::Module &module);

} // namespace cinch
