// The arithmetic inside conditions.
#pragma once

#include "notation/program.hpp"

namespace cinch {

/// Whether a side of a comparison has only coordinates, whole numbers and integer scalars under `+`, `-` and `*`. It is
/// then ordinary `i64` arithmetic, which saturates, under every semiring. A workspace is no such scalar.
bool isCoordinateArithmetic(const Expr &side, const Program &program);

/// The type in which the arguments of a comparison, `stored` or `!` are evaluated and compared: the narrowest that
/// holds all of their own types, and at least `i32`. A side of coordinate arithmetic is converted to it afterwards. The
/// operators are the program's semiring's, but `or_and` does not turn what is read into 0 or 1. For `:=` it is `i64`.
Type comparedType(const Expr &condition, const Program &program);

/// With each `abs(d) <= w` or `abs(d) < w` over coordinates as two comparisons, which bound a loop.
Expr withBandsSplit(const Expr &expr, const Program &program);

/// The value of a literal that is written with digits alone and fits `i64`.
std::optional<std::int64_t> wholeNumberOf(const Expr &expr);

} // namespace cinch
