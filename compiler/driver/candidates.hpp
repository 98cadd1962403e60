// The schedules that `tune` compares, and how their times decide between them.
#pragma once

#include "driver/pipeline.hpp"

#include <filesystem>

namespace cinch {

struct Candidate {
  std::vector<Directive> directives;
  std::string file; ///< the schedule file's text
  Program program;  ///< as that file gives it
  bool planners = false;
  bool users = false;

  std::filesystem::path runner;
  std::vector<double> turns; ///< the kernel's seconds in each round that it took part in
  std::string failure;       ///< why it has no turns, if it was tried
};

/// The planner's schedule, the user's, and then the others. No two give the same C.
std::vector<Candidate> candidatesFor(const Schedule &schedule, const Derivation &derivation);

/// Infinite for a candidate with no turns.
double medianSeconds(const Candidate &candidate);

/// The first candidate, unless another is ahead of it by more than noise explains.
const Candidate &winnerOf(const std::vector<Candidate> &candidates);

} // namespace cinch
