#include "harness/read_values.hpp"

#include <numeric>

namespace cinch::bench {

double readValues(const double *values, std::int64_t count) {
  // Enough separate sums that no addition waits for another.
  constexpr int lanes = 32;
  double total = std::accumulate(values + count / lanes * lanes, values + count, 0.0);
#pragma omp parallel reduction(+ : total)
  {
    double sums[lanes] = {};
#pragma omp for schedule(static) nowait
    for (std::int64_t block = 0; block < count / lanes; block++)
      for (int lane = 0; lane < lanes; lane++) sums[lane] += values[block * lanes + lane];
    total += std::accumulate(sums, sums + lanes, 0.0);
  }
  return total;
}

} // namespace cinch::bench
