// Whole-number arithmetic in subscripts and in conditions on coordinates. It saturates, so a subscript that overflows
// is out of range.
#pragma once

#include "lower/scope.hpp"

namespace cinch {

/// A count, and how large it can be. C's own operators serve while that rules an overflow out.
struct Whole {
  Whole(std::int64_t number); // NOLINT(google-explicit-constructor): numbers read best bare
  Whole(ir::Value count, int magnitude) : value(std::move(count)), bits(magnitude) {}

  ir::Value value;
  int bits; ///< its magnitude is below 2 to this power

  [[nodiscard]] bool cannotSaturate() const { return bits < 64; }
};

Whole operator+(const Whole &a, const Whole &b);
Whole operator-(const Whole &a, const Whole &b);
Whole operator*(const Whole &a, const Whole &b);

/// A coordinate or a size.
Whole wholeCoordinate(ir::Value coordinate, const Scope &scope);

/// Of bound coordinates, whole numbers and accesses of integer tensors, which read as zero where they are missing.
Whole wholeValueOf(const Expr &expr, const Scope &scope);

} // namespace cinch
