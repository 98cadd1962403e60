// What earlier directives ask of the loops around and inside theirs, which every later one must respect.
#pragma once

#include "notation/program.hpp"

namespace cinch {

/// Refuses, at `directive`: a tile loop that is not outside the loops it narrows, a vectorized loop that is not
/// innermost, parallel loops that nest, and a workspace in a tensor format that is not built whole.
void checkNesting(const Program &program, const Span &directive);

} // namespace cinch
