// One fiber of a sparse result: the entries of its last sparse level under one parent.
#pragma once

#include "lower/statements.hpp"

namespace cinch {

/// The sparse result's variables.
struct Fiber {
  explicit Fiber(const Scope &scope);

  Format above; ///< the levels above the last sparse one
  Level level;  ///< the last sparse one
  Format block; ///< the dense levels below it
  ir::Value crd;
  ir::Value vals;
  ir::Value position; ///< of the next entry
  ir::Value end;      ///< in `_compute`, where the fiber ends
  ir::Value builder;
  ir::Value part;
  ir::Value bound; ///< on the entries of the whole result

  /// Whether fibers are found by their coordinates, rather than by a position under dense levels.
  bool listed;
};

[[noreturn]] void refuseThreadsInFiber(const Stmt &stmt);

/// Opens the fiber of `lhs` with room for `bound` entries, runs `fill`, and ends it. `_compute` finds it instead, and
/// the bound pass only adds `bound` up.
void writeFiber(const Expr &lhs, const ir::Value &bound, const Scope &scope, ir::Block &out, const Emit &fill);

} // namespace cinch
