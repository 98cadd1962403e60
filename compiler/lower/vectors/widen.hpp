// Turns a scalar loop into one whose steps each do a vector of its iterations. Loops and tests inside it that are the
// same for all of them stay, its own values become vectors, and what it sums gets a sum for each lane.
#pragma once

#include "lower/vectors/widen_values.hpp"

namespace cinch {

/// How a vector loop goes through its range; `vector_loops.h` has a macro for each.
enum class Stepping {
  Tiles,    ///< in as few steps as can be, as each runs inner loops
  Vectors,  ///< several registers at a time, and then one
  Registers ///< one register at a time
};

class LoopWidener {
public:
  /// `analysis` must have a domain and no obstacle.
  explicit LoopWidener(const LaneAnalysis &analysis);

  ValueWidener values;
  ir::Block body; ///< of one step

  /// The loop, with its totals around it.
  [[nodiscard]] ir::Block finished(Stepping stepping) const;

private:
  [[nodiscard]] ir::Value rowsToAlignWith() const;
  ir::Block widened(const ir::Block &block);
  void widen(const ir::Statement &statement, ir::Block &out);
  void assignVector(const ir::Statement &statement, ir::Block &out);
  void addToTotal(const ir::Statement &statement, ir::Block &out);
  void raiseFlag(const ir::Statement &statement, const ir::Value &test, ir::Block &out);
  void store(const ir::Statement &statement, ir::Block &out);
  [[nodiscard]] ir::Value joined(const ir::Value &target, const ir::Value &old, const ir::Value &more) const;
  [[nodiscard]] ir::Value lanesOfTotal(const ir::Value &total) const;
};

} // namespace cinch
