// Which variants of the helpers a routine needs, beyond those that its code asks for.
#pragma once

#include "notation/routine.hpp"

namespace cinch {

/// Switches without their `CINCH_WITH_`. They serve all stages at once.
std::vector<std::string> helperVariants(const Routine &routine);

} // namespace cinch
