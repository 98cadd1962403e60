// The value of an expression, in the type of what it is assigned to and in the program's semiring.
#pragma once

#include "lower/scope.hpp"

namespace cinch {

/// The value of an expression that is stored. Flags that it needs go in `out`.
ir::Value valueOf(const Expr &expr, const Scope &scope, ir::Block &out);

/// A side of a comparison in `type`, and the semiring's zero where it is missing.
ir::Value comparedValueOf(const Expr &expr, Type type, const Scope &scope);

} // namespace cinch
