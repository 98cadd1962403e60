// The comment at the top of an emitted file, which says all that decides it.
#pragma once

#include "emit/emit.hpp"

namespace cinch {

/// What a caller has to know. `unsorted` are the results whose last level comes in any order.
std::string headerComment(const Routine &routine, const std::vector<std::string> &unsorted);

/// That, and how the kernel works.
std::string sourceComment(const Routine &routine, const std::vector<std::string> &unsorted,
                          const std::vector<Directive> &directives);

} // namespace cinch
