// What a bare name means in a subscript or a comparison: a coordinate or a scalar.
#pragma once

#include "notation/program.hpp"

#include <set>

namespace cinch {

/// Makes scalars of the names in subscripts that `integers` has, and coordinates of the indices' names in comparisons.
/// A name stays an index if it is alone in each of its subscripts and also a scalar outside any condition, or if a
/// reduction or the recurrence runs over it.
Equation resolveNames(const Equation &equation, const std::set<std::string> &integers);

/// The same for concrete index notation, where the indices are those that `loops` bind.
/// Any other name that is alone in a subscript is a scalar only if `scalars` has it.
Expr bindToLoops(const Expr &expr, const std::set<Index> &loops, const std::set<std::string> &scalars = {});

/// Every index that the equation has, free or not.
std::set<Index> indicesIn(const Equation &equation);

/// The tensors in subscripts, on either side. Their values count as pattern.
std::set<std::string> tensorsInSubscripts(const Equation &equation);
std::set<std::string> tensorsInSubscripts(const Stmt &stmt);

} // namespace cinch
