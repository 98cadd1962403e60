// Loops that walk several lists of coordinates at once.
#pragma once

#include "lower/loops/lattice.hpp"

namespace cinch {

/// Visits the coordinates in `range` at which the lattice runs. Its cursors are open.
void lowerMerge(const Forall &forall, const Lattice &lattice, const Interval &range, const Scope &scope,
                ir::Block &out);

} // namespace cinch
