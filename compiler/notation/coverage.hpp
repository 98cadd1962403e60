// What can be said of the entries that a statement writes, whatever its operands store.
#pragma once

#include "notation/program.hpp"

namespace cinch {

/// From the most that can be said to the least.
enum class Coverage {
  Full,  ///< every entry is written
  Even,  ///< whether an entry is written does not depend on its coordinates
  Uneven ///< it may
};

/// Over the given modes of the result, for any fixed coordinates of the others.
Coverage coverageOf(const Program &program, const std::set<std::size_t> &modes);

/// Over all modes.
Coverage coverageOf(const Program &program);

} // namespace cinch
