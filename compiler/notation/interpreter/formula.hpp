// Plain integer arithmetic over coordinates, as subscripts and comparisons of coordinates have it.
#pragma once

#include "notation/expr.hpp"

#include <cstdint>
#include <span>

namespace cinch::interpreter {

using Variable = std::size_t;

struct Formula {
  Op op = Op::Literal;
  std::int64_t constant = 0; ///< of a literal
  std::size_t number = 0;    ///< the variable of a coordinate, or which of the values that are read an access is
  std::vector<Formula> args;

  /// Saturates, so that what overflows is out of every range.
  [[nodiscard]] std::int64_t valueAt(std::span<const std::int64_t> binding, std::span<const std::int64_t> read) const;

  /// The highest power of the variable.
  [[nodiscard]] int degreeIn(Variable variable) const;
};

template <class Number> bool holds(const Number &a, Relation relation, const Number &b) {
  switch (relation) {
  case Relation::Less: return a < b;
  case Relation::LessEqual: return a <= b;
  case Relation::Greater: return a > b;
  case Relation::GreaterEqual: return a >= b;
  case Relation::Equal: return a == b;
  case Relation::NotEqual: break;
  }
  return a != b;
}

} // namespace cinch::interpreter
