#include "notation/interpreter/formula.hpp"

#include <algorithm>

namespace cinch::interpreter {

std::int64_t Formula::valueAt(std::span<const std::int64_t> binding, std::span<const std::int64_t> read) const {
  if (op == Op::Literal) return constant;
  if (op == Op::Coordinate) return binding[number];
  if (op == Op::Access) return read[number];
  const std::int64_t a = op == Op::Negate ? 0 : args.front().valueAt(binding, read);
  const std::int64_t b = args.back().valueAt(binding, read);
  std::int64_t value = 0;
  if (op == Op::Multiply)
    return !__builtin_mul_overflow(a, b, &value) ? value : (a < 0) == (b < 0) ? INT64_MAX : INT64_MIN;
  const bool overflows = op == Op::Add ? __builtin_add_overflow(a, b, &value) : __builtin_sub_overflow(a, b, &value);
  return !overflows ? value : a < 0 ? INT64_MIN : INT64_MAX;
}

int Formula::degreeIn(Variable variable) const {
  int degree = op == Op::Coordinate && number == variable ? 1 : 0;
  for (const Formula &arg : args)
    degree = op == Op::Multiply ? degree + arg.degreeIn(variable) : std::max(degree, arg.degreeIn(variable));
  return degree;
}

} // namespace cinch::interpreter
