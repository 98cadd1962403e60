// Judging a kernel's result.
#pragma once

#include "driver/arguments.hpp"
#include "driver/pipeline.hpp"
#include "notation/interpreter.hpp"

namespace cinch {

Inputs inputsOf(const Routine &routine, const Arguments &arguments);

/// What is first wrong with the routine's results. Where there are several, it names the one.
std::optional<std::string> firstDifference(const Results &results, const Answers &answers, const Routine &routine);

/// Whether two sorted results of one format have the same pattern, and values that differ in their last digits at
/// most. Far cheaper than the interpreter, but blind to how much rounding a long or cancelling sum allows.
bool nearlyEqual(const cinch_tensor &a, const cinch_tensor &b);

} // namespace cinch
