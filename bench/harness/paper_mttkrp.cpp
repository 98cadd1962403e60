#include "harness/paper_mttkrp.hpp"

#include "harness/generate.hpp"

#include <algorithm>

namespace cinch::bench {
namespace {

struct Arrays {
  std::size_t rank;
  const double *vals;
  const int *pos[4], *crd[4];
  const double *factors[4]; ///< by level
};

/// Adds to `row` what lies under the position `parent` of the level above. `w` holds zeros, before and after.
template <int level, int order>
[[gnu::always_inline]] inline void reduce(const Arrays &b, int parent, double *__restrict row, double *__restrict w) {
  for (int p = b.pos[level][parent]; p < b.pos[level][parent + 1]; p++) {
    const double *factor = b.factors[level] + b.crd[level][p] * b.rank;
    if constexpr (level == order - 1) {
      const double value = b.vals[p];
      for (std::size_t j = 0; j < b.rank; j++) row[j] += value * factor[j];
    } else {
      reduce<level + 1, order>(b, p, w, w + b.rank);
      for (std::size_t j = 0; j < b.rank; j++) {
        row[j] += w[j] * factor[j];
        w[j] = 0;
      }
    }
  }
}

template <int order> void mttkrp(const Arrays &b, const Tensor &result) {
  double *a = values(result);
  std::fill_n(a, entryCount(result), 0.0);
#pragma omp parallel firstprivate(b)
  {
    // Aligned as the factors are, so that no vector straddles two cache lines.
    std::vector<double> storage(order * b.rank + 8);
    double *workspaces = storage.data() + -reinterpret_cast<std::uintptr_t>(storage.data()) % 64 / sizeof(double);
#pragma omp for schedule(dynamic, 16)
    for (int p = 0; p < b.pos[0][1]; p++) reduce<1, order>(b, p, a + b.crd[0][p] * b.rank, workspaces);
  }
}

} // namespace

Job paperMttkrp(const Tensor &tensor, const Operands &factors) {
  const std::int64_t rank = factors.front()->dims[1];
  Arrays arrays{.rank = static_cast<std::size_t>(rank), .vals = values(tensor)};
  for (int level = 0; level < tensor->order; level++) {
    arrays.pos[level] = positions(tensor, level);
    arrays.crd[level] = coordinates(tensor, level);
    if (level > 0) arrays.factors[level] = values(factors[level - 1]);
  }
  const Tensor result = denseTensor({tensor->dims[tensor->levels[0].mode], rank});
  return [arrays, result, tensor, factors] {
    (tensor->order == 3 ? mttkrp<3> : mttkrp<4>)(arrays, result);
    return resultOf(result);
  };
}

} // namespace cinch::bench
