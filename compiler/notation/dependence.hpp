// Whether values, and not only patterns, decide which entries a program stores.
#pragma once

#include "notation/program.hpp"

#include <set>

namespace cinch {

/// A condition through which values decide what the result stores, or null if there is none. The values of the operands
/// in `fixed` do not count; those of `tensorsInSubscripts` always belong there.
Expr conditionOnValues(const Program &program, const std::set<std::string> &fixed);

/// The integer scalars that are compared with coordinates, as `w` is in `j <= i + w`.
std::set<std::string> scalarBounds(const Program &program);

} // namespace cinch
