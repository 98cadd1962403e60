// A program's three kernels.
#pragma once

#include "lower/ir/module.hpp"
#include "notation/program.hpp"

namespace cinch {

ir::Module lowerKernels(const Program &program);

} // namespace cinch
