#include "lower/values/coordinates.hpp"

#include "lower/values/presence.hpp"
#include "notation/conditions.hpp"

#include <algorithm>
#include <bit>

namespace cinch {
namespace {

/// With 32-bit indices only a dense level can be longer, and its values must fit in memory.
constexpr int denseCoordinateBits = 48;

bool areSmallNumbers(const Whole &a, const Whole &b, int bits) {
  return a.value.kind() == ir::Value::Kind::Integer && b.value.kind() == ir::Value::Kind::Integer && bits < 64;
}

bool isNegativeNumber(const Whole &a) {
  return a.value.kind() == ir::Value::Kind::Integer && a.value.number() < 0 && a.cannotSaturate();
}

Whole saturating(const char *helper, const Whole &a, const Whole &b) {
  return {ir::call(ir::type::count, helper, {a.value, b.value}), 64};
}

} // namespace

Whole::Whole(std::int64_t number)
    : value(number), bits(static_cast<int>(std::bit_width(number < 0 ? 0 - static_cast<std::uint64_t>(number)
                                                                     : static_cast<std::uint64_t>(number)))) {}

Whole operator+(const Whole &a, const Whole &b) {
  const int bits = std::max(a.bits, b.bits) + 1;
  if (a.value.is(0) || b.value.is(0)) return a.value.is(0) ? b : a;
  if (areSmallNumbers(a, b, bits)) return a.value.number() + b.value.number();
  if (a.value.kind() == ir::Value::Kind::Integer && b.value.kind() != ir::Value::Kind::Integer) return b + a;
  if (a.value.is(ir::Operator::Subtract) && a.value.args()[1] == b.value) return {a.value.args()[0], a.bits};
  if (isNegativeNumber(b)) return a - Whole(-b.value.number());
  if (a.value.is(ir::Operator::Negate)) return b - Whole(a.value.args()[0], a.bits);
  return bits < 64 ? Whole(a.value + b.value, bits) : saturating("cinch_plus", a, b);
}

Whole operator-(const Whole &a, const Whole &b) {
  const int bits = std::max(a.bits, b.bits) + 1;
  if (b.value.is(0)) return a;
  if (areSmallNumbers(a, b, bits)) return a.value.number() - b.value.number();
  if (isNegativeNumber(b)) return a + Whole(-b.value.number());
  if (bits >= 64) return saturating("cinch_minus", a, b);
  if (b.value.is(ir::Operator::Negate)) return a + Whole(b.value.args()[0], b.bits);
  return {a.value.is(0) ? ir::operate(ir::Operator::Negate, ir::type::count, {b.value}) : a.value - b.value, bits};
}

Whole operator*(const Whole &a, const Whole &b) {
  if (a.value.is(0) || b.value.is(1)) return a;
  if (b.value.is(0) || a.value.is(1)) return b;
  if (a.value.is(-1)) return 0 - b;
  const int bits = a.bits + b.bits;
  if (areSmallNumbers(a, b, bits)) return a.value.number() * b.value.number();
  return bits < 64 ? Whole(a.value * b.value, bits) : saturating("cinch_times", a, b);
}

Whole wholeCoordinate(ir::Value coordinate, const Scope &scope) {
  if (coordinate.kind() == ir::Value::Kind::Integer) return coordinate.number();
  return {std::move(coordinate), scope.program().indexType == Type::I64 ? 63 : denseCoordinateBits};
}

Whole wholeValueOf(const Expr &expr, const Scope &scope) {
  const auto arg = [&](std::size_t n) { return wholeValueOf(expr->args[n], scope); };
  switch (expr->op) {
  case Op::Literal: return wholeNumberOf(expr).value_or(INT64_MAX);
  case Op::Coordinate: return wholeCoordinate(scope.coordinates.at(expr->indices[0]), scope);
  case Op::Negate: return 0 - arg(0);
  case Op::Add: return arg(0) + arg(1);
  case Op::Subtract: return arg(0) - arg(1);
  case Op::Multiply: return arg(0) * arg(1);
  default: break;
  }
  ensure(expr->op == Op::Access, "a subscript is not arithmetic on whole numbers");
  const Condition stored = presenceOf(expr, scope);
  if (stored.isNever()) return 0;
  const ir::Value read = ir::convert(ir::type::count, scope.sources.at(expr->name)->value(expr, scope));
  return {stored.isAlways() ? read : ir::select(stored.value(), read, 0),
          scope.program().typeOf(expr->name) == Type::I64 ? 64 : 32};
}

} // namespace cinch
