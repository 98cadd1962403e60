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

Inputs inputsOf(const Program &program, const Arguments &arguments) {
  const cinch_tensor &result = *arguments.front();
  Inputs inputs;
  inputs[program.result] = program.accumulates
                               ? unpack(result)
                               : Entries{program.valueType(),
                                         {result.dims, result.dims + program.tensors.at(program.result).format.size()},
                                         {},
                                         {}};
  for (std::size_t n = 0; n < program.operands.size(); n++) inputs[program.operands[n]] = unpack(*arguments[n + 1]);
  return inputs;
}

Entries referenceAnswer(const Derivation &derivation, const Arguments &arguments) {
  const Program &program = derivation.start;
  const Inputs inputs = inputsOf(program, arguments);
  return derivation.equation ? interpret(*derivation.equation, program, inputs) : interpret(program, inputs);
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
