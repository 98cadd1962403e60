// A routine's C functions.
#pragma once

#include "lower/ir/module.hpp"
#include "lower/scope.hpp"
#include "notation/routine.hpp"

namespace cinch {

/// Those that `routine.functions` asks for. Refuses a loop directive that the tensors' formats rule out.
ir::Module lowerKernels(const Routine &routine);

/// The body of `_assemble`, `_compute` or the fused function. Adds the static functions that `module` still lacks.
ir::Block lowerBody(const Routine &routine, Pass purpose, ir::Module &module);

/// The results whose last level comes in any order.
std::vector<std::string> unsortedResults(const Routine &routine);

} // namespace cinch
