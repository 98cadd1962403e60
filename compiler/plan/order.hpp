// The search for a loop order.
#pragma once

#include "plan/draft.hpp"

namespace cinch {

/// A nest of up to this many loops has all its orders tried. A deeper one is ordered greedily, and only once.
inline constexpr std::size_t exhaustiveLoops = 6;

struct Order {
  Indices indices;
  Walk walk; ///< after the last loop
};

/// The cheapest order of the loops, which bind indices, after `start`. Ties keep the given order, and so do the loops
/// that the user placed.
Order cheapestOrder(const Draft &draft, const LoopBody &body, const Walk &start, const std::vector<Loop> &loops);

} // namespace cinch
