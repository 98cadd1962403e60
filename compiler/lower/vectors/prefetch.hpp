// Asks early for the dense values that a sparse loop is going to read.
#pragma once

#include "lower/levels/readable.hpp"

namespace cinch {

/// At the top of an iteration of a loop over the positions of `driver`.
void prefetchRows(const Forall &forall, const Cursor &driver, const Scope &scope, ir::Block &out);

} // namespace cinch
