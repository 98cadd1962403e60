// The schedules that `tune` compares, and how their times decide between them.
#pragma once

#include "driver/build.hpp"
#include "driver/pipeline.hpp"

namespace cinch {

struct Candidate {
  std::vector<Directive> directives;
  std::string file; ///< the schedule file's text
  Routine routine;  ///< as that file gives it
  bool planners = false;
  bool users = false;

  std::optional<Runner> runner;
  std::vector<double> turns; ///< the kernel's seconds in each round that it took part in
  std::string failure;       ///< why it has no turns, if it was tried
};

/// By argument, the sizes of its modes.
using Shapes = std::map<std::string, std::vector<std::int64_t>>;

/// The planner's schedule, the user's, the planner's had it known the `shapes`, and then the others. No two give the
/// same C for the `way`.
std::vector<Candidate> candidatesFor(const Schedule &schedule, const Shapes &shapes, Way way);

/// Infinite for a candidate with no turns.
double medianSeconds(const Candidate &candidate);

/// The first candidate, unless another is ahead of it by more than noise explains.
const Candidate &winnerOf(const std::vector<Candidate> &candidates);

} // namespace cinch
