// A sparse result that has an operand's pattern: that is copied whole, and each value goes to the operand's position.
#pragma once

#include "lower/target.hpp"
#include "strategy/twin.hpp"

namespace cinch {

/// Lowers the statement that writes the result, for any pass but the bound.
void lowerTwinResult(const Twin &twin, const Stmt &stmt, const Scope &scope, ir::Block &out);

} // namespace cinch
