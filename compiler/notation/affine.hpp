// Conditions on coordinates, in the form that bounds a loop.
#pragma once

#include "notation/program.hpp"

namespace cinch {

/// A whole number, in plain `i64` arithmetic.
struct AffineValue {
  Expr expr;                           ///< never null
  std::optional<std::int64_t> literal; ///< its value, if it has only literals
};

struct AffineTerm {
  Index index;
  AffineValue coefficient; ///< of literals and integer scalars; never the literal 0
};

/// The sum of the terms and `rest` stands in `relation` to zero.
struct AffineForm {
  std::vector<AffineTerm> terms; ///< one for each index, by first appearance
  /// Of literals, integer scalars and, for `:=`, accesses. The condition holds only where these are stored.
  AffineValue rest;
  Relation relation = Relation::Equal;

  /// Null when the index has no term.
  [[nodiscard]] const AffineValue *coefficientOf(const Index &index) const;
  /// Whether the index has a term and stands in no access of `rest`, so that the others' values bound it.
  [[nodiscard]] bool solvesFor(const Index &index) const;
};

/// The form of `a < b` and its kin is that of `a - b`, and the form of `m := s` that of `s - m`. Nothing for any other
/// node, for a side that is not coordinate arithmetic, for a product of indices, and where literals overflow.
std::optional<AffineForm> affineFormOf(const Expr &condition, const Program &program);

} // namespace cinch
