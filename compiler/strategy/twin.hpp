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

/// The same for a workspace that one loop writes in order, inside the loops over `outer`: the operand whose last level,
/// under those loops, has the workspace's coordinates.
std::optional<Twin> twinOfRow(const Program &program, const Strategies &strategies, const Strategy &row,
                              const Indices &outer);

/// The operand's entry that stands beside this one of a workspace that shadows it. Any other access is its own.
Expr shadowedBy(const Expr &access, const Program &program, const Strategies &strategies);

} // namespace cinch
