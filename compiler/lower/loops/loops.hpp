// A forall as a C loop.
#pragma once

#include "lower/loops/lattice.hpp"

namespace cinch {

/// One thread's loop: all of it, or `scope.chunk` of its domain.
void lowerLoop(const Stmt &stmt, const Scope &scope, ir::Block &out);

/// What the loop counts through: tiles, the positions of the level that drives it, or coordinates.
Interval domainOf(const Forall &forall, const Scope &scope);

/// At most how many coordinates the loop visits, with those of all its tiles.
ir::Value tripBound(const Forall &forall, const Scope &scope);

/// The coordinate that an open cursor stands on, or one beyond all when it has run out.
ir::Value peek(const Cursor &cursor);

/// A cursor whose loop has just chosen a coordinate.
struct Arrival {
  Cursor cursor;
  std::optional<ir::Value> coordinate; ///< that it stands on; none if that is sure to be the loop's
  bool takesAllRuns = false;           ///< one iteration stands for all that are left
};

/// The rest of an iteration once its coordinate is declared: flags for the cursors that have it, the body, and a
/// step for each of those cursors.
void lowerIteration(const Forall &forall, const std::vector<Arrival> &arrivals, Scope scope, ir::Block &out);

/// Moves the cursor up to the loop's coordinate, if the loop can skip it.
Arrival catchUp(const Cursor &cursor, const Lattice &lattice, const Loop &loop, ir::Block &out);

} // namespace cinch
