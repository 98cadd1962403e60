// Moves the arrays that a nest allocates into the plan.
#pragma once

#include "lower/prepare/state.hpp"

namespace cinch {

/// Changes the resources of `code.run`, and appends to `code.record` what reserves their memory. A loop then runs on no
/// more threads than there is memory for.
void keepScratch(StepCode &code, PlanState &state);

} // namespace cinch
