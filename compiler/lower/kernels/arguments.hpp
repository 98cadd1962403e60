// The start of every kernel: its arguments are checked, and their arrays get names.
#pragma once

#include "lower/scope.hpp"

namespace cinch {

/// The result, then the operands.
std::vector<std::string> argumentsOf(const Program &program);

/// The table that the arguments are checked against.
ir::Statement layoutTable(const Context &context);

/// Declares `status` and the result's shape, and returns early if the arguments do not fit. `resultState` names what
/// the result must already hold.
void checkArguments(const std::string &resultState, const Scope &scope, ir::Block &out);

/// Declares the sizes, the operands' arrays and the kernel's work, and makes the operands readable in `scope`.
void unpackOperands(Scope &scope, ir::Block &out);

/// Declares the tensor's `pos`, `crd` and `vals`, and how many positions each level has.
void unpack(const std::string &tensor, const Scope &scope, ir::Block &out);

} // namespace cinch
