// The directives that change how one loop runs, and the preconditions of theirs that depend on formats.
#pragma once

#include "lower/loops/lattice.hpp"

namespace cinch {

struct LoopHints {
  std::optional<ir::NestLoop> over;
  bool isVector = false;
  std::int64_t unroll = 0;

  void applyTo(ir::Statement &loop) const {
    loop.over = over;
    loop.isVector = isVector;
    loop.unroll = unroll;
  }
};

/// What `vectorize` or `unroll` asks for, and what later passes may do to the loop. Refuses a loop that cannot have it.
LoopHints hintsFor(const Stmt &stmt, const Lattice &lattice, const Scope &scope);

/// Refuses a `merge` directive none of whose loops walks two lists of coordinates.
void checkMergeHints(const Program &program);

} // namespace cinch
