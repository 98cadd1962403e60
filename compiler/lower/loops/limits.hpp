// What conditions on coordinates say of one loop: `j < i` gives it an end, and `m := i + k` a single coordinate.
#pragma once

#include "lower/scope.hpp"

namespace cinch {

/// The coordinates outside which a condition cannot hold.
struct Limit {
  Expr condition;
  std::string key;                ///< of the fact that holds inside
  Window window;                  ///< it may reach beyond the index's range
  std::optional<ir::Value> point; ///< the only coordinate, if there is at most one
  /// The loop inside has yet to choose a coordinate, and this only leaves out what would put that out of range.
  bool looksAhead = false;
  bool keepsPointInRange = false; ///< so that the one loop inside needs no test
};

/// Those of the conditions in the loop's body. `walksLevels` says whether the loop has cursors.
std::vector<Limit> limitsOf(const Forall &forall, bool walksLevels, const Scope &scope);

/// Where no subscript of a stencil is out of range.
struct Interior {
  Window window;
  std::set<std::string> facts;
};

/// Of a loop that has only subscripts' loops inside it, if any of their tests can be left out.
std::optional<Interior> interiorOf(const Forall &forall, const Scope &scope);

/// The fact that an outer loop has kept the point of `condition` within the range of `index`.
std::string inRangeKey(const Expr &condition, const Index &index);

Window intersection(const Window &a, const Window &b);

/// The part of `whole` in `window`. When there is none, its end may come before its start.
Interval clamped(const Window &window, const Interval &whole);

} // namespace cinch
