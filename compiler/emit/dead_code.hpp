// Lowering declares whatever might be needed. This removes what was not, which also keeps the C free of warnings.
#pragma once

#include "lower/ir.hpp"

namespace cinch {

/// Removes variables that nothing reads, with their assignments, and the loops and branches left empty.
void removeDeadCode(ir::Block &block);

} // namespace cinch
