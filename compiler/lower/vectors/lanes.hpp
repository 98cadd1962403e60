// What differs between the iterations of a loop, and whether they can run side by side.
#pragma once

#include "lower/vectors/counted.hpp"

#include <set>

namespace cinch {

struct LaneAnalysis {
  /// `loop` must be counted.
  explicit LaneAnalysis(const ir::Statement &loop);

  CountedLoop counted;
  ir::Block body; ///< with the positions and tests that vary written out where they are used

  std::vector<ir::Value> counters;     ///< grow by one an iteration: the loop's own, and those of lists it appends to
  std::set<ir::Variable> vectors;      ///< the body's own values that vary
  std::set<ir::Variable> accumulators; ///< those of them that an inner loop adds to
  std::vector<ir::Value> totals;       ///< values from outside that the iterations add to
  std::optional<Domain> domain;        ///< of its arithmetic; none if it has no values
  std::string obstacle;                ///< why the iterations must run in turn; empty if they need not

  [[nodiscard]] bool varies(const ir::Value &value) const;
};

} // namespace cinch
