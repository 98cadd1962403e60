// The merge lattice of one loop: which levels and ranges it walks, and which of them must have a coordinate for the
// body to run.
#pragma once

#include "lower/levels/readable.hpp"

namespace cinch {

struct Lattice {
  enum class Form {
    Dense,  ///< every coordinate is visited
    Window, ///< every coordinate that conditions leave
    Point,  ///< conditions leave at most one
    Driven, ///< the first cursor alone decides which are
    Merged  ///< several cursors decide, or flags do at run time
  };

  Form form = Form::Dense;
  std::vector<Cursor> cursors;
  Condition runs = Condition::always(); ///< over the cursors' `found()` and flags from outer loops
  Window window;                        ///< outside which the body cannot run; the cursors have it too
  std::optional<ir::Value> onlyCoordinate;
  bool pointIsInRange = false; ///< outer loops have seen to it
  std::set<std::string> facts; ///< that hold inside the window

  /// Whether the loop can pass a coordinate of this cursor's by, so that it has to catch up.
  [[nodiscard]] bool skips(const Cursor &cursor) const;

  /// The sets of cursors that keep the loop going when all others have run out, largest first. There are up to 2^n,
  /// so this is empty when there are more than `limit` cursors, and when a cursor or a flag does not fit the scheme.
  [[nodiscard]] std::vector<std::vector<Cursor>> points(std::size_t limit) const;

  /// At most how many times the body runs.
  [[nodiscard]] ir::Value bound(const Interval &whole, const Scope &scope) const;

private:
  [[nodiscard]] const Cursor *cursorFor(const Condition &test) const;
  [[nodiscard]] Condition runsWithOnly(const std::vector<Cursor> &found) const;
};

Lattice latticeOf(const Forall &forall, const Scope &scope);

/// Whether `stmt` is a loop that conditions leave at most one coordinate.
bool isPointLoop(const Stmt &stmt, const Scope &scope);

} // namespace cinch
