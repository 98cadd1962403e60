// A program's three kernels.
#pragma once

#include "lower/scope.hpp"

namespace cinch {

Context contextFor(const Program &program);

ir::Module lowerKernels(Context &context);

} // namespace cinch
