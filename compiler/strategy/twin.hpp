// Finds the operand whose pattern a sparse result has, so that it can be copied whole.
#pragma once

#include "strategy/strategy.hpp"

#include <set>

namespace cinch {

struct Twin {
  Expr operand;         ///< its first levels are the result's sparse ones
  std::set<Index> sums; ///< if the range of one of these is empty, so is the result
};

std::optional<Twin> twinOf(const Program &program, const Strategies &strategies);

} // namespace cinch
