// A schedule's settings, matched with the names in its statement.
#pragma once

#include "notation/routine.hpp"
#include "parse/schedule.hpp"

namespace cinch {

/// The program's name, tensors and settings. Its statement is set only if the user wrote concrete index notation.
/// Refuses a setting for a name that the statement does not have.
Program declareProgram(const Schedule &schedule);

/// Sets the routine's functions and constants. Refuses a constant that is no operand.
void declareFunctions(Routine &routine, const Schedule &schedule);

} // namespace cinch
