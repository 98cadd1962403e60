#include "notation/interpreter/arithmetic.hpp"

#include "notation/interpreter/formula.hpp"
#include "notation/literal.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cfloat>
#include <cmath>

namespace cinch::interpreter {
namespace {

constexpr double infinity = HUGE_VAL;

bool isFinite(std::complex<double> number) { return std::isfinite(number.real()) && std::isfinite(number.imag()); }

/// Zero for an infinity or a NaN, which no rounding moves.
double sizeOf(std::complex<double> number) {
  return isFinite(number) ? std::abs(number.real()) + std::abs(number.imag()) : 0;
}

bool isUnstable(const Value &value) { return value.scale == infinity; }
bool isNonzero(const Value &value) { return value.integer != 0 || value.number != 0.0; }
std::uint64_t bitsOf(std::int64_t integer) { return static_cast<std::uint64_t>(integer); }

double logOfOnePlus(double x) { return std::log1p(x); }
double expMinusOne(double x) { return std::expm1(x); }
double signOf(double x) { return x > 0 ? 1 : x < 0 ? -1 : x; }

// The C library has none of these for complex numbers. Near zero, two terms of the series lose nothing.
using Wide = std::complex<long double>;
constexpr double nearZero = 1e-8;

std::complex<double> logOfOnePlus(std::complex<double> z) {
  if (std::abs(z) < nearZero) return z - z * z / 2.0;
  if (!(std::abs(z) < 0.5)) return std::log(1.0 + z);
  const long double x = z.real();
  const long double y = z.imag();
  return std::complex<double>(Wide(std::log1p(x * (2 + x) + y * y) / 2, std::atan2(y, 1 + x)));
}

std::complex<double> expMinusOne(std::complex<double> z) {
  if (std::abs(z) < nearZero) return z + z * z / 2.0;
  if (!(std::abs(z) < 1)) return std::exp(z) - 1.0;
  return std::complex<double>(2.0L * std::sinh(Wide(z) / 2.0L) * std::exp(Wide(z) / 2.0L));
}

std::complex<double> signOf(std::complex<double> z) { return z == 0.0 ? z : z / std::abs(z); }

template <class Number> Number elementary(Operation operation, Number a, Number b) {
  switch (operation) {
  case Operation::Abs: return std::abs(a);
  case Operation::Sqrt: return std::sqrt(a);
  case Operation::Sin: return std::sin(a);
  case Operation::Tanh: return std::tanh(a);
  case Operation::Exp: return std::exp(a);
  case Operation::Log: return std::log(a);
  case Operation::Cos: return std::cos(a);
  case Operation::Pow: return b == 0.0 ? 1.0 : std::pow(a, b);
  case Operation::Log1p: return logOfOnePlus(a);
  case Operation::Expm1: return expMinusOne(a);
  case Operation::Sign: return signOf(a);
  case Operation::Divide: return a / b;
  case Operation::Conj:
  case Operation::Min:
  case Operation::Max: break;
  }
  throw InternalError("not an elementary function");
}

} // namespace

Operation operationOf(const Function &function) {
  static const std::map<std::string_view, Operation> byName{
      {"abs", Operation::Abs},     {"sqrt", Operation::Sqrt}, {"sin", Operation::Sin}, {"tanh", Operation::Tanh},
      {"conj", Operation::Conj},   {"exp", Operation::Exp},   {"log", Operation::Log}, {"cos", Operation::Cos},
      {"pow", Operation::Pow},     {"min", Operation::Min},   {"max", Operation::Max}, {"log1p", Operation::Log1p},
      {"expm1", Operation::Expm1}, {"sign", Operation::Sign}};
  return byName.at(function.name);
}

Value Arithmetic::zero() const {
  if (semiring == Semiring::PlusTimes || semiring == Semiring::OrAnd) return {};
  const bool above = semiring == Semiring::MinPlus;
  return isExact() ? Value{.integer = above ? largest() : least()} : Value{.number = above ? infinity : -infinity};
}

Value Arithmetic::one() const {
  if (semiring == Semiring::MaxMin) return isExact() ? Value{.integer = largest()} : Value{.number = infinity};
  return convert(truth(semiring == Semiring::PlusTimes || semiring == Semiring::OrAnd), type);
}

bool Arithmetic::compares(const Value &a, Relation relation, const Value &b) const {
  if (isExact()) return holds(a.integer, relation, b.integer);
  if (isComplex(type)) return (a.number == b.number) == (relation == Relation::Equal);
  return holds(a.number.real(), relation, b.number.real());
}

Value Arithmetic::literal(std::string_view text) const {
  return convert(isExact() ? Value{.integer = wholeValue(text, type).value()} : Value{realValue(text, type).value()},
                 type);
}

Value Arithmetic::convert(const Value &value, Type from) const {
  if (isLogical()) return truth(isNonzero(value));
  if (isExact()) return wrapped(bitsOf(value.integer));
  const Number number = rounded(isReal(from) || isComplex(from) ? value.number : static_cast<double>(value.integer));
  // Whether a NaN survives the other semirings' + depends on the order of the terms.
  const bool unstable = semiring != Semiring::PlusTimes && std::isnan(number.real());
  // What was rounded to single precision keeps that error.
  const bool widens = !isSingle() && (from == Type::F32 || from == Type::C64) && value.roundings > 0;
  const double scale = std::max(sizeOf(number), value.scale) * (widens ? FLT_EPSILON / DBL_EPSILON : 1);
  return {.number = number, .scale = unstable ? infinity : scale, .roundings = value.roundings};
}

Value Arithmetic::truth(bool value) const { return isExact() ? Value{.integer = value} : Value{value ? 1.0 : 0.0}; }

Value Arithmetic::wrapped(std::uint64_t bits) const {
  return {.integer = type == Type::I32 ? static_cast<std::int32_t>(bits) : static_cast<std::int64_t>(bits)};
}

Arithmetic::Number Arithmetic::rounded(Number number) const {
  if (!isSingle()) return number;
  // GCC 12 drops the rounding when it vectorizes the pair of conversions.
  const volatile auto real = static_cast<float>(number.real());
  const volatile auto imaginary = static_cast<float>(number.imag());
  return {real, imaginary};
}

Value Arithmetic::pick(const Value &a, const Value &b, bool smaller) const {
  const auto less = [&](const Value &x, const Value &y) {
    return isExact() ? x.integer < y.integer : x.number.real() < y.number.real();
  };
  Value picked = (smaller ? less(b, a) : less(a, b)) ? b : a;
  picked.scale = std::max(a.scale, b.scale);
  picked.roundings = std::max(a.roundings, b.roundings);
  return picked;
}

Value Arithmetic::saturatingSum(std::int64_t a, std::int64_t b) const {
  if (a == zero().integer || b == zero().integer) return zero();
  if (b > 0 && a > largest() - b) return {.integer = largest()};
  if (b < 0 && a < least() - b) return {.integer = least()};
  return {.integer = a + b};
}

Value Arithmetic::realSum(const Value &a, const Value &b) const {
  Value sum{rounded(a.number + b.number), 0, a.scale + b.scale, a.roundings + b.roundings + 1};
  // Another order might not overflow, and a factor taken out of the terms might leave one infinity in place of a NaN.
  if (!isFinite(sum.number) && (std::isnan(sum.number.real()) || (isFinite(a.number) && isFinite(b.number))))
    sum.scale = infinity;
  return sum;
}

Value Arithmetic::add(const Value &a, const Value &b) const {
  if (reduction != Reduction::Sum) return std::isnan(b.number.real()) ? b : pick(a, b, reduction == Reduction::Min);
  if (isLogical()) return truth(isNonzero(a) || isNonzero(b));
  if (semiring != Semiring::PlusTimes) return pick(a, b, semiring == Semiring::MinPlus);
  return isExact() ? wrapped(bitsOf(a.integer) + bitsOf(b.integer)) : realSum(a, b);
}

Value Arithmetic::multiply(const Value &a, const Value &b) const {
  if (isLogical()) return truth(isNonzero(a) && isNonzero(b));
  if (semiring == Semiring::MaxMin) return pick(a, b, true);
  if (semiring != Semiring::PlusTimes) return isExact() ? saturatingSum(a.integer, b.integer) : realSum(a, b);
  if (isExact()) return wrapped(bitsOf(a.integer) * bitsOf(b.integer));

  Value product{rounded(isReal(type) ? a.number.real() * b.number.real() : a.number * b.number), 0, a.scale * b.scale,
                (a.roundings + 1) * (b.roundings + 1)};
  if (isUnstable(a) || isUnstable(b)) product.scale = infinity;
  if (isFinite(product.number)) return product;
  // Spreading an infinity over the terms of a sum may make a NaN.
  const bool spreads = (!isFinite(a.number) && b.roundings > 0) || (!isFinite(b.number) && a.roundings > 0);
  if (spreads || isComplex(type) || (isFinite(a.number) && isFinite(b.number))) product.scale = infinity;
  return product;
}

Value Arithmetic::negate(const Value &a) const {
  // This counts as a rounding because `0 - x` and `-x` give different zeros.
  return isExact() ? wrapped(0 - bitsOf(a.integer)) : Value{-a.number, 0, a.scale, a.roundings + 1};
}

Value Arithmetic::applyExactly(Operation operation, std::int64_t a, std::int64_t b) const {
  switch (operation) {
  case Operation::Abs: return wrapped(a < 0 ? 0 - bitsOf(a) : bitsOf(a));
  case Operation::Conj: return {.integer = a};
  case Operation::Sign: return {.integer = a > 0 ? 1 : a < 0 ? -1 : 0};
  case Operation::Min: return {.integer = std::min(a, b)};
  case Operation::Max: return {.integer = std::max(a, b)};
  case Operation::Divide: return b == -1 ? wrapped(0 - bitsOf(a)) : Value{.integer = b == 0 ? 0 : a / b};
  default: break;
  }
  const double real = elementary(operation, static_cast<double>(a), static_cast<double>(b));
  if (real >= static_cast<double>(largest())) return {.integer = largest()};
  if (real <= static_cast<double>(least())) return {.integer = least()};
  return {.integer = std::isnan(real) ? 0 : static_cast<std::int64_t>(real)};
}

Arithmetic::Number Arithmetic::evaluate(Operation operation, Number a, Number b) const {
  if (operation == Operation::Conj) return std::conj(a);
  if (operation == Operation::Min) return a.real() < b.real() || std::isnan(a.real()) ? a : b;
  if (operation == Operation::Max) return a.real() > b.real() || std::isnan(a.real()) ? a : b;
  return rounded(isReal(type) ? elementary(operation, a.real(), b.real()) : elementary(operation, a, b));
}

Value Arithmetic::apply(Operation operation, const Value &a, const Value &b) const {
  if (isExact()) return applyExactly(operation, a.integer, b.integer);
  Value result{evaluate(operation, a.number, b.number), 0, infinity, a.roundings + b.roundings + 1};
  if (isUnstable(a) || isUnstable(b) || (isComplex(type) && !(isFinite(a.number) && isFinite(b.number)))) return result;

  if (operation == Operation::Sign && std::abs(a.number) < tolerance(a)) return result;
  if (operation == Operation::Log1p && std::abs(1.0 + a.number) < tolerance(a)) return result;
  const bool hasPole = operation == Operation::Divide || operation == Operation::Log || operation == Operation::Pow;
  if (const Value &x = operation == Operation::Divide ? b : a; hasPole && std::abs(x.number) < tolerance(x))
    return result;

  // Moving each argument by its own tolerance finds slopes and branch cuts alike.
  double spread = 0;
  const auto nudge = [&](Number direction) {
    const auto from = [&](Number x, Number y) { return distance(evaluate(operation, x, y), result.number); };
    spread = std::max(spread, from(a.number + direction * tolerance(a), b.number) +
                                  from(a.number, b.number + direction * tolerance(b)));
  };
  for (const double sign : {1.0, -1.0}) {
    if (a.roundings + b.roundings == 0) break;
    nudge({sign, 0});
    if (isComplex(type)) nudge({0, sign});
  }
  result.scale = sizeOf(result.number) + spread / relativeError(result.roundings);
  return result;
}

double Arithmetic::distance(Number a, Number b) const {
  if (isFinite(a) && isFinite(b)) return std::abs(a - b);
  if (isComplex(type)) return isFinite(a) || isFinite(b) ? infinity : 0;
  return a.real() == b.real() || (std::isnan(a.real()) && std::isnan(b.real())) ? 0 : infinity;
}

/// The margin covers complex arithmetic and the C library's functions, which take several roundings each.
double Arithmetic::relativeError(double roundings) const {
  return (isSingle() ? FLT_EPSILON : DBL_EPSILON) * (roundings + 16);
}

double Arithmetic::tolerance(const Value &value) const {
  if (value.roundings == 0) return 0;
  return relativeError(value.roundings) * value.scale + (isSingle() ? FLT_MIN : DBL_MIN);
}

bool Arithmetic::agrees(const Value &got, const Value &wanted) const {
  if (isExact()) return got.integer == wanted.integer;
  return isUnstable(wanted) || distance(got.number, wanted.number) <= tolerance(wanted);
}

std::string Arithmetic::show(const Value &value) const {
  if (isExact()) return std::to_string(value.integer);
  if (isReal(type)) return fmt::format("{}", value.number.real());
  return fmt::format("{}{:+}i", value.number.real(), value.number.imag());
}

} // namespace cinch::interpreter
