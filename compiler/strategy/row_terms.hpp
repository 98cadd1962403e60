// Recognises the loop shape "compressed rows are scaled and scattered into a vector workspace".
#pragma once

#include "strategy/strategy.hpp"

namespace cinch {

/// Whether the loop has no directive that asks for its own code.
bool isPlain(const Loop &loop);

/// If the workspace of `where` has that shape, fills in what `strategy` says of a row sum.
/// `chosen` has the strategies of the workspaces that it reads; `outer` the loops around it.
bool matchRowSum(const Program &program, const Strategies &chosen, const Where &where, const Indices &outer,
                 Strategy &strategy);

} // namespace cinch
