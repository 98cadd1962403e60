// What a plan does, as a list of steps. Each stage of the routine is cut up by what its work depends on: on constant
// operands alone, on patterns, or on the values that change.
#pragma once

#include "notation/routine.hpp"
#include "strategy/strategy.hpp"

namespace cinch {

struct PlanStep {
  enum class Kind {
    Constant, ///< only `_prepare` runs it
    Terms,    ///< a list says where each term lands and where its operands are
    Slices,   ///< a constant matrix, in a layout of its own, times a vector: the program's two operands
    Waves,    ///< a recurrence, in an order in which independent steps share the threads
    Nest,     ///< its loops run, with the patterns of their workspaces kept
    Afresh    ///< values decide a pattern, so it runs as it would without a plan
  };

  Kind kind = Kind::Nest;
  Program program;
  /// What `_prepare` goes through: the assignments of `Terms`, which all write the result; or a `Nest` without the
  /// tests whose truth can change.
  Stmt recorded;
  bool isExact = true; ///< the result has the entries that this step writes, and no others
};

/// As large as a mode of one of the routine's tensors, or of a fixed size.
struct SizeSource {
  std::string tensor;
  std::size_t mode = 0;
  std::optional<std::int64_t> fixed;
};

struct PlanTemporary {
  std::string name;
  Tensor tensor;
  std::vector<SizeSource> sizes;
};

struct Blueprint {
  std::vector<PlanStep> steps;
  std::vector<PlanTemporary> temporaries; ///< the routine's, then the plan's own
  /// The vectors that `Slices` steps write. They are dense, with marks; the steps that read them call them compressed.
  std::set<std::string> marked;
};

Blueprint blueprintOf(const Routine &routine);

/// Whether a plan keeps the workspace's patterns. The other kinds need only memory whose size is known.
bool isKept(const Strategy &strategy);

} // namespace cinch
