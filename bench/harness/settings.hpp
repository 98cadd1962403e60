#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace cinch::bench {

/// What bench/driver asks of one run of the harness.
struct Settings {
  std::vector<std::string> files;
  bool generated = false;     ///< whether the shapes of the paper's tables join the files
  double scale = 0;           ///< of those shapes
  bool quick = false;         ///< smaller sizes where an experiment makes its own inputs
  std::int64_t workLimit = 0; ///< products of more multiplications are left out
  double seconds = 0;         ///< what a contender may spend on a case
  std::string cases;          ///< a POSIX extended regular expression that a case's name must match
  std::vector<std::string> peers;
  std::map<std::string, std::string> kernels; ///< shared objects, by name
};

/// Set once, by `main`.
inline Settings settings;

} // namespace cinch::bench
