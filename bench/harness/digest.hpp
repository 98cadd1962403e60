// A summary of a result that does not depend on its format or on the order of its entries. Comparing digests checks one
// library against another in one pass, with no copy of a result that may fill much of the memory.
#pragma once

#include <cinch/tensor.h>

#include <cstdint>
#include <string>

namespace cinch::bench {

/// SplitMix64's output function.
inline std::uint64_t scramble(std::uint64_t bits) {
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
  return bits ^ (bits >> 31);
}

struct Digest {
  bool hasPattern = true; ///< not a dense result
  bool hasValues = true;  ///< not a result that is only assembled
  bool sorted = true;
  bool singlePrecision = false;
  std::int64_t count = 0;
  std::int64_t bytes = 0;    ///< known for cinch's results only
  std::uint64_t pattern = 0; ///< the sum of a hash of each position
  double sum = 0;            ///< of each value times a weight in [-1, 1) that follows from its position
  double squares = 0;        ///< of those terms: the scale of the rounding error in `sum`

  void add(std::uint64_t position, double value) {
    const std::uint64_t hash = scramble(position + 1);
    const double term = value * static_cast<double>(static_cast<std::int64_t>(hash)) * 0x1p-63;
    count++;
    pattern += hash;
    sum += term;
    squares += term * term;
  }
};

/// Fiber `f` has the entries begin[f] to end[f], at the positions f * fiberStride + crd * crdStride. `vals` may be
/// null.
template <class Index, class Value>
Digest compressedDigest(std::int64_t fibers, const Index *begin, const Index *end, const Index *crd, const Value *vals,
                        std::int64_t fiberStride, std::int64_t crdStride = 1) {
  Digest digest{.hasValues = vals != nullptr};
  for (std::int64_t fiber = 0; fiber < fibers; fiber++) {
    for (Index p = begin[fiber]; p < end[fiber]; p++) {
      digest.add(fiber * fiberStride + crd[p] * crdStride, vals ? vals[p] : 0);
      digest.sorted &= p == begin[fiber] || crd[p - 1] < crd[p];
    }
  }
  return digest;
}

template <class Value> Digest denseDigest(const Value *vals, std::int64_t count) {
  Digest digest{.hasPattern = false};
  for (std::int64_t p = 0; p < count; p++) digest.add(p, vals[p]);
  return digest;
}

/// Of a dense, CSR or CSC tensor of f64 or f32.
Digest digestOf(const cinch_tensor &tensor, bool withValues = true);

/// What differs, or nothing if the two agree within rounding.
std::string difference(const Digest &one, const Digest &other);

} // namespace cinch::bench
