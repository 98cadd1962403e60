// Whether values, and not only patterns, decide which entries a program stores.
#pragma once

#include "notation/program.hpp"

#include <set>

namespace cinch {

/// A condition through which values decide what the result stores, or null if there is none. The values of the operands
/// in `fixed` do not count; those of `tensorsInSubscripts` always belong there.
Expr conditionOnValues(const Program &program, const std::set<std::string> &fixed);

/// Whether a condition looks at the workspace's values, or at those computed from it. A pass that only finds a pattern
/// must still compute them.
bool valuesAreTested(const Program &program, const std::string &workspace);

/// The integer scalars that are compared with coordinates, as `w` is in `j <= i + w`.
std::set<std::string> scalarBounds(const Program &program);

} // namespace cinch
