// The directives that change how one loop runs, and the preconditions of theirs that depend on formats.
#pragma once

#include "lower/lattice.hpp"

namespace cinch {

/// The pragma that `vectorize`, `unroll` or the loop's shape asks for. Refuses a loop that cannot have it.
std::optional<ir::Value> pragmaFor(const Stmt &stmt, const Lattice &lattice, const Scope &scope);

/// Refuses a `merge` directive none of whose loops walks two lists of coordinates.
void checkMergeHints(const Program &program);

} // namespace cinch
