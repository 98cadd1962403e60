// A loop that two levels must both have a coordinate for: a helper lists their matches, a batch at a time.
#pragma once

#include "lower/loops/lattice.hpp"

namespace cinch {

/// Returns false if the loop is no such intersection, or a directive says how to merge it. The cursors are open.
bool lowerMatches(const Forall &forall, const Lattice &lattice, const Scope &scope, ir::Block &out);

} // namespace cinch
