// Arithmetic in the program's value type and semiring.
#pragma once

#include "lower/scope.hpp"

namespace cinch {

/// The C type of a value.
std::string cTypeOf(Type type);

/// Whether C's own operators mean what the expression's do.
bool hasNativeOperators(const Program &program);

/// The identity of `+`, as a scalar or, inside `scope.lanes`, as a tile.
ir::Value zero(const Scope &scope);

/// The value of an expression that is stored; a tile inside `scope.lanes`. Flags that it needs go in `out`.
ir::Value valueOf(const Expr &expr, const Scope &scope, ir::Block &out);

/// `target = value` or `target += value`.
ir::Statement update(const ir::Value &target, const ir::Value &value, bool increments, const Scope &scope);

} // namespace cinch
