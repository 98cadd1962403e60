// Timing candidates against each other within a budget.
#pragma once

#include "driver/arguments.hpp"
#include "driver/candidates.hpp"

namespace cinch {

/// Builds each candidate and checks its result against the first's, then lets them take turns. Fills in their `turns`
/// or their `failure`. The budget gives way until one candidate has run.
void race(std::vector<Candidate> &candidates, const Derivation &derivation, const Arguments &arguments, int threads,
          double budget);

} // namespace cinch
