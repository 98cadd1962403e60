// Lowering puts each loop nest in braces, so that nests can use the same names. Most need none.
#pragma once

#include "lower/ir.hpp"

namespace cinch {

/// Removes the braces around code whose variables clash with none beside it.
void flattenBraces(ir::Block &block);

} // namespace cinch
