#include "harness/generate.hpp"

#include "harness/digest.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>

namespace cinch::bench {
namespace {

/// SplitMix64. The standard distributions differ between libraries.
class Random {
public:
  explicit Random(std::uint64_t seed) : state(scramble(seed)) {}

  double unit() { return static_cast<double>(scramble(state += 0x9e3779b97f4a7c15) >> 11) * 0x1p-53; }
  double value() { return 0.5 + unit(); }
  std::int64_t below(std::int64_t limit) { return skewedBelow(limit, 1); }
  std::int64_t skewedBelow(std::int64_t limit, double power) {
    return static_cast<std::int64_t>(static_cast<double>(limit) * (power == 1 ? unit() : std::pow(unit(), power)));
  }

private:
  std::uint64_t state;
};

} // namespace

Tensor uniformMatrix(std::int64_t rows, std::int64_t columns, double density, int seed) {
  Random random(seed);
  EntryList list({rows, columns});
  for (auto left = std::llround(density * rows * columns); left > 0; left--)
    list.add({random.below(rows), random.below(columns)}, random.value());
  return list.pack("csr");
}

Tensor bernoulliMatrix(std::int64_t rows, std::int64_t columns, double density, int seed) {
  Random random(seed);
  EntryList list({rows, columns});
  for (std::int64_t p = 0; p < rows * columns; p++)
    if (random.unit() < density) list.add({p / columns, p % columns}, random.value());
  return list.pack("csr");
}

Tensor meshMatrix(std::int64_t size, std::int64_t entries) {
  const std::int64_t nodes = size / 3;
  const double neighbours = static_cast<double>(entries) / size / 3;
  const auto side = static_cast<std::int64_t>(std::ceil(std::sqrt(neighbours)));
  const std::int64_t bandDistance = std::max<std::int64_t>(side, std::llround(std::sqrt(nodes)));
  Random random(size);
  EntryList list({size, size});
  for (std::int64_t node = 0; node < nodes; node++) {
    for (std::int64_t n = 0; n < side * side; n++) {
      const std::int64_t other = node + (n / side - side / 2) * bandDistance + n % side - side / 2;
      if (other < 0 || other >= nodes || random.unit() * side * side >= neighbours) continue;
      for (int pair = 0; pair < 9; pair++) list.add({3 * node + pair / 3, 3 * other + pair % 3}, random.value());
    }
  }
  return list.pack("csr");
}

Tensor powerLawMatrix(std::int64_t size, std::int64_t entries) {
  Random random(size);
  EntryList list({size, size});
  for (; entries > 0; entries--)
    list.add({random.skewedBelow(size, 2.5), random.skewedBelow(size, 2.5)}, random.value());
  return list.pack("csr");
}

Tensor skewedTensor(std::array<std::int64_t, 3> dims, std::int64_t entries, double fiberLength) {
  Random random(entries);
  EntryList list({dims.begin(), dims.end()});
  while (entries > 0) {
    const std::int64_t i = random.skewedBelow(dims[0], 2);
    const std::int64_t k = random.skewedBelow(dims[1], 2);
    const std::int64_t length = 1 + random.skewedBelow(std::llround(4 * fiberLength) - 2, 3);
    for (std::int64_t n = 0; n < length; n++, entries--)
      list.add({i, k, random.skewedBelow(dims[2], 2)}, random.value());
  }
  return list.pack("csf");
}

Tensor uniformTensor(std::array<std::int64_t, 4> dims, std::int64_t entries) {
  Random random(entries);
  EntryList list({dims.begin(), dims.end()});
  for (; entries > 0; entries--)
    list.add({random.below(dims[0]), random.below(dims[1]), random.below(dims[2]), random.below(dims[3])},
             random.value());
  return list.pack("csf");
}

Tensor sparseVector(std::int64_t size, std::int64_t entries, int seed) {
  Random random(seed);
  EntryList list({size});
  for (; entries > 0; entries--) list.add({random.below(size)}, random.value());
  return list.pack("s");
}

Tensor denseTensor(const std::vector<std::int64_t> &dims, int seed) {
  Tensor tensor = EntryList(dims).pack("dense");
  // Aligned to a cache line, as MKL recommends. Every contender reads the same array.
  std::free(tensor->vals);
  tensor->vals = std::aligned_alloc(64, (entryCount(tensor) / 8 + 1) * 64);
  if (!tensor->vals) throw std::bad_alloc();
  randomizeValues(tensor, seed);
  return tensor;
}

void randomizeValues(const Tensor &tensor, int seed) {
  Random random(seed);
  std::generate_n(values(tensor), entryCount(tensor), [&] { return random.value(); });
}

} // namespace cinch::bench
