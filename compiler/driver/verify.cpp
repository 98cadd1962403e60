#include "driver/verify.hpp"

#include "runner/transfer.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>
#include <span>

namespace cinch {
namespace {

template <class Real> bool nearlyEqualValues(const void *left, const void *right, std::size_t bytes) {
  const std::span a(static_cast<const Real *>(left), bytes / sizeof(Real));
  Real mean = 0;
  for (const Real value : a)
    if (std::isfinite(value)) mean += std::abs(value) / static_cast<Real>(a.size());
  const Real tolerance = std::sqrt(std::numeric_limits<Real>::epsilon());
  return std::equal(a.begin(), a.end(), static_cast<const Real *>(right), [&](Real x, Real y) {
    if (!std::isfinite(x)) return x == y || (std::isnan(x) && std::isnan(y));
    return std::abs(x - y) <= tolerance * std::max(std::abs(x), mean);
  });
}

} // namespace

Inputs inputsOf(const Routine &routine, const Arguments &arguments) {
  Inputs inputs;
  auto argument = arguments.begin();
  for (const std::string &name : routine.arguments()) {
    const cinch_tensor &tensor = **argument++;
    const auto &[format, type] = routine.tensors.at(name);
    const bool empty = routine.isResult(name) && !routine.filled.contains(name);
    inputs[name] = empty ? Entries{type, {tensor.dims, tensor.dims + format.size()}, {}, {}} : unpack(tensor);
  }
  return inputs;
}

std::optional<std::string> firstDifference(const Results &results, const Answers &answers, const Routine &routine) {
  Program whole{.tensors = routine.tensors, .indexType = routine.indexType, .semiring = routine.semiring};
  for (std::size_t n = 0; n < results.size(); n++) {
    whole.result = routine.results[n];
    whole.accumulates = routine.filled.contains(whole.result);
    for (const Program &stage : routine.stages)
      if (stage.result == whole.result) whole.sort = stage.sort;
    if (auto difference = firstDifference(*results[n], answers.at(whole.result), whole))
      return results.size() > 1 ? "in '" + whole.result + "', " + *difference : difference;
  }
  return std::nullopt;
}

bool nearlyEqual(const cinch_tensor &a, const cinch_tensor &b) {
  const cinch_layout layout = cinch_layout_of(&a);
  if (!std::ranges::equal(layout.bytes, cinch_layout_of(&b).bytes)) return false;
  auto same = [&layout, left = a, right = b](int n) mutable {
    return layout.bytes[n] == 0 || std::memcmp(*cinch_array(&left, n), *cinch_array(&right, n), layout.bytes[n]) == 0;
  };
  for (int n = 0; n < CINCH_VALUES_ARRAY; n++)
    if (!same(n)) return false;
  const std::size_t bytes = layout.bytes[CINCH_VALUES_ARRAY];
  if (a.value_type == CINCH_F64 || a.value_type == CINCH_C128) return nearlyEqualValues<double>(a.vals, b.vals, bytes);
  if (a.value_type == CINCH_F32 || a.value_type == CINCH_C64) return nearlyEqualValues<float>(a.vals, b.vals, bytes);
  return same(CINCH_VALUES_ARRAY);
}

} // namespace cinch
