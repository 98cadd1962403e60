// The pattern rules: when an expression is stored, and when a statement may write anything.
#pragma once

#include "lower/levels/readable.hpp"

namespace cinch {

/// Of anything but an access, given that of its arguments.
Condition presenceFromParts(const Expr &expr, const std::vector<Condition> &args);

/// Exact, when all the expression's indices are bound.
Condition presenceOf(const Expr &expr, const Scope &scope);

/// False only if `stmt` writes nothing. With `next`, for one coordinate of that index: a level that lists the
/// index's coordinates then appears as its cursor's `found()`.
Condition presenceOf(const Stmt &stmt, const Scope &scope, const Index &next = {});

} // namespace cinch
