#pragma once

#include <cstdint>

namespace cinch::bench {

/// Sums the values as fast as memory gives them, which bounds any kernel that must read each once.
double readValues(const double *values, std::int64_t count);

} // namespace cinch::bench
