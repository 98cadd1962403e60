// The reference interpreter, for a whole routine.
#pragma once

#include "notation/interpreter.hpp"
#include "notation/routine.hpp"

namespace cinch {

/// By result: the entries that its last assignment leaves, before the dense levels of its format grow them.
using Answers = std::map<std::string, Entries>;

/// `inputs` has the operands and the results that come in filled. Any other result is there without entries if only
/// its `dims` give some index a range. A stage with an equation, its sums placed, means that instead of its statement.
Answers interpret(const Routine &routine, const Inputs &inputs,
                  const std::vector<std::optional<Equation>> &equations = {});

} // namespace cinch
