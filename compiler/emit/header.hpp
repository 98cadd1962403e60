// What a kernel's user includes.
#pragma once

#include "lower/ir/module.hpp"
#include "notation/program.hpp"

namespace cinch {

/// The tensor struct, views for the program's types, and the kernels' prototypes.
std::string declarationsFor(const Program &program, const ir::Module &module);

} // namespace cinch
