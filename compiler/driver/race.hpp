// Timing candidates against each other within a budget.
#pragma once

#include "driver/arguments.hpp"
#include "driver/candidates.hpp"

namespace cinch {

struct RaceRules {
  Way way = Way::Fused; ///< whose last function is timed
  int threads = 0;
  double budget = 0; ///< in seconds; it gives way until one candidate has run
};

/// Builds each candidate and checks its results against the first's, then lets them take turns. Fills in their `turns`
/// or their `failure`, and gives the number of threads that they got.
int race(std::vector<Candidate> &candidates, const RoutineDerivation &derivation, const Arguments &arguments,
         const RaceRules &rules);

} // namespace cinch
