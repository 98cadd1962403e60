// How a `let` is stored if it has to be a tensor.
#pragma once

#include "compose/stage.hpp"

namespace cinch {

/// Gives the stage's result the densest format that stores exactly what it writes, here and in the routine. Of a
/// format that the schedule asks for, it keeps the order of the modes and the levels that are not dense.
void chooseTemporaryFormat(Program &stage, const WorkspaceFormat &asked, Routine &routine);

/// Refuses a mode of a temporary whose size no argument and no setting gives.
void checkTemporariesSized(const Routine &routine);

} // namespace cinch
