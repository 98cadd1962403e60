// The pattern rules as formulas: when an expression is stored, and when a statement may write anything.
#pragma once

#include "lower/levels/readable.hpp"

namespace cinch {

/// Of an operator or a function, given that of its arguments.
Condition presenceFromParts(const Expr &expr, const std::vector<Condition> &args);

/// Exact, when all the expression's indices are bound.
Condition presenceOf(const Expr &expr, const Scope &scope);

/// False only if `stmt` writes nothing.
Condition presenceOf(const Stmt &stmt, const Scope &scope);

/// What stands for each condition that limits the coordinates of a loop.
using StandIns = std::map<const ExprNode *, Condition>;

/// The same for one coordinate of `next`. A level that lists that index's coordinates appears as its cursor's
/// `found()`.
Condition presenceAlong(const Stmt &stmt, const Index &next, const StandIns &limits, const Scope &scope);

} // namespace cinch
