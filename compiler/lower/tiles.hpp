// Runs dense innermost loops in vector registers.
//
// When every assignment of a statement sits in a dense loop over one index, that loop can move outside the whole
// statement, and its workspaces shrink to scalars. Taking a tile of coordinates at a time makes each such scalar a
// few vector registers, which stay put while the sparse loops run.
#pragma once

#include "lower/readable.hpp"

namespace cinch {

/// Lowers `stmt` so if it has that shape, or is a dense dot product.
bool lowerInTiles(const Stmt &stmt, const Scope &scope, ir::Block &out);

/// In a loop whose coordinates pick rows of dense operands, or that walks dense blocks, asks for later ones.
void prefetchRows(const Forall &forall, const Cursor &driver, const Scope &scope, ir::Block &out);

} // namespace cinch
