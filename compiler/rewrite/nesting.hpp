// What earlier directives ask of the loops around and inside theirs, which every later one must respect.
#pragma once

#include "notation/program.hpp"

namespace cinch {

/// Refuses the loop, at `directive`, if it is a recurrence's. `treatment` says what was asked, as in "split".
void refuseRecurrence(const Loop &loop, std::string_view treatment, const Span &directive);

/// Refuses, at `directive`: a tile loop that is not outside the loops it narrows, a vectorized loop that is not
/// innermost, parallel loops that nest, a recurrence on threads or vectors, and a workspace in a tensor format that is
/// not built whole.
void checkNesting(const Program &program, const Span &directive);

} // namespace cinch
