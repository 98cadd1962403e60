// When every assignment of a statement sits in a dense loop over one index, that loop can move outside the whole
// statement, and its workspaces shrink to scalars. As a vector loop it then keeps each such scalar in a few
// registers, which stay put while the sparse loops run.
#pragma once

#include "lower/levels/readable.hpp"

namespace cinch {

/// Lowers `stmt` so if it has that shape.
bool lowerAsVectorLoop(const Stmt &stmt, const Scope &scope, ir::Block &out);

} // namespace cinch
