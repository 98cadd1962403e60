#include "harness/digest.hpp"

#include "harness/tensor.hpp"

#include <cmath>

namespace cinch::bench {
namespace {

template <class Value> Digest typedDigest(const cinch_tensor &tensor, bool withValues) {
  const auto *vals = static_cast<const Value *>(tensor.vals);
  if (tensor.order < 2 || tensor.levels[1].kind == CINCH_DENSE) return denseDigest(vals, cinch_stored_count(&tensor));
  const auto *pos = static_cast<const int *>(tensor.levels[1].pos);
  const auto *crd = static_cast<const int *>(tensor.levels[1].crd);
  const std::int64_t strides[] = {tensor.dims[1], 1};
  const int outer = tensor.levels[0].mode;
  return compressedDigest(tensor.dims[outer], pos, pos + 1, crd, withValues ? vals : nullptr, strides[outer],
                          strides[1 - outer]);
}

} // namespace

Digest digestOf(const cinch_tensor &tensor, bool withValues) {
  const bool single = tensor.value_type == CINCH_F32;
  Digest digest = single ? typedDigest<float>(tensor, withValues) : typedDigest<double>(tensor, withValues);
  digest.singlePrecision = single;
  digest.bytes = storageBytes(tensor);
  return digest;
}

std::string difference(const Digest &one, const Digest &other) {
  if (one.hasPattern && other.hasPattern) {
    if (one.count != other.count) return std::to_string(one.count) + " entries against " + std::to_string(other.count);
    if (one.pattern != other.pattern) return "the patterns differ";
  }
  if (!one.hasValues || !other.hasValues) return {};
  const double tolerance = one.singlePrecision || other.singlePrecision ? 1e-4 : 1e-10;
  const bool close = std::abs(one.sum - other.sum) <= tolerance * std::sqrt(other.squares);
  return close && std::isfinite(other.squares) ? "" : "the values differ";
}

} // namespace cinch::bench
