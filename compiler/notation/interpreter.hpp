// The reference interpreter: what notation means, at a cost that follows the stored entries. It shares nothing with
// lowering, so that each checks the other.
#pragma once

#include "notation/entries.hpp"

namespace cinch {

/// The operands by name, with sizes that agree. The result is there too if it accumulates, or if only its `dims` give
/// some index a range, or if the statement is a recurrence. `program.previous` is read from there unless it is given.
using Inputs = std::map<std::string, Entries>;

/// The entries that `program.stmt` leaves in the result. The program is valid.
Entries interpret(const Program &program, const Inputs &inputs);

/// The same for index notation with its sums placed. `program` gives only the types, the semiring and `sizes`.
/// Subscripts mean what they say here, whatever they are expanded to.
Entries interpret(const Equation &equation, const Program &program, const Inputs &inputs);

} // namespace cinch
