// A fiber of a sparse result that is the sum of two scaled rows needs no workspace, and no branch for each entry.
#pragma once

#include "lower/target.hpp"

namespace cinch {

/// Lowers `loop` into the result's open fiber as one merge, if it is such a sum and no directive says how to merge.
bool lowerRowPair(const Stmt &loop, const Scope &scope, ir::Block &out);

} // namespace cinch
