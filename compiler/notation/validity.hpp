// The rules that make a program mean something.
#pragma once

#include "notation/program.hpp"

namespace cinch {

/// Makes every implicit sum explicit, and renames a summed index that hides another (`renamed` maps new to old).
/// Refuses an ambiguous sum, showing both spellings, and a result that is also read.
Equation placeSums(const Equation &equation, std::map<Index, Index> &renamed);

/// Refuses concrete index notation that breaks the paper's rules or has no ranges, and types, literals, operators
/// and a semiring that do not go together.
void validate(const Program &program);

} // namespace cinch
