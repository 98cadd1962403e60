// Checks contenders against each other, then times them in turns.
#pragma once

#include "harness/digest.hpp"

#include <functional>
#include <map>
#include <string>
#include <vector>

namespace cinch::bench {

/// Owns a result, and digests it on request.
using Result = std::function<Digest()>;

/// What is timed: the call, and the release of its result. Empty where a library does not offer the operation.
using Job = std::function<Result()>;

struct Contender {
  std::string name;
  Job job;
  bool unsorted = false; ///< whether its rows may be in any order
  int problem = 0;       ///< contenders that solve the same problem must agree
};

struct Case {
  std::string name;
  bool generated = false;
  std::map<std::string, double> facts; ///< recorded with the times
  bool measurePeaks = false;
};

/// Whether the user asked for the case of this name.
bool wanted(const std::string &caseName);

/// Prints one line of JSON: the median seconds of each contender, or why there are none. On several threads, the
/// contender called "cinch" also runs on one.
void race(const Case &info, std::vector<Contender> contenders);

} // namespace cinch::bench
