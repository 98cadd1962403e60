// Scalar arithmetic in one type and semiring, with a bound on what rounding and reassociation may change.
#pragma once

#include "notation/entries.hpp"

namespace cinch::interpreter {

enum class Operation { Abs, Sqrt, Sin, Tanh, Conj, Exp, Log, Cos, Pow, Min, Max, Log1p, Expm1, Sign, Divide };

Operation operationOf(const Function &function);

class Arithmetic {
public:
  explicit Arithmetic(Domain domain) : type(domain.type), semiring(domain.semiring), reduction(domain.reduction) {}
  Arithmetic(Type values, Semiring operators) : Arithmetic(Domain{values, operators}) {}

  [[nodiscard]] Type valueType() const { return type; }
  bool operator==(const Arithmetic &) const = default;

  /// What a missing entry reads as.
  [[nodiscard]] Value zero() const;
  /// The identity of `*`, which is what a condition holds.
  [[nodiscard]] Value one() const;
  [[nodiscard]] Value literal(std::string_view text) const;
  /// A value of another type as one of this.
  [[nodiscard]] Value convert(const Value &value, Type from) const;

  /// Joins by the reduction.
  [[nodiscard]] Value add(const Value &a, const Value &b) const;
  [[nodiscard]] Value multiply(const Value &a, const Value &b) const;
  [[nodiscard]] Value negate(const Value &a) const;
  /// An operation of one argument ignores `b`.
  [[nodiscard]] Value apply(Operation operation, const Value &a, const Value &b) const;
  [[nodiscard]] bool compares(const Value &a, Relation relation, const Value &b) const;

  /// Whether another order of evaluation could give `got` where this one gave `wanted`.
  [[nodiscard]] bool agrees(const Value &got, const Value &wanted) const;
  [[nodiscard]] std::string show(const Value &value) const;

private:
  using Number = std::complex<double>;

  [[nodiscard]] bool isExact() const { return isInteger(type) || type == Type::Bool; }
  [[nodiscard]] bool isSingle() const { return type == Type::F32 || type == Type::C64; }
  [[nodiscard]] bool isLogical() const { return type == Type::Bool || semiring == Semiring::OrAnd; }
  [[nodiscard]] std::int64_t largest() const { return type == Type::I32 ? INT32_MAX : INT64_MAX; }
  [[nodiscard]] std::int64_t least() const { return -largest() - 1; }

  [[nodiscard]] Value truth(bool value) const;
  [[nodiscard]] Value wrapped(std::uint64_t bits) const;
  [[nodiscard]] Value pick(const Value &a, const Value &b, bool smaller) const;
  [[nodiscard]] Value saturatingSum(std::int64_t a, std::int64_t b) const;
  [[nodiscard]] Value realSum(const Value &a, const Value &b) const;
  [[nodiscard]] Value applyExactly(Operation operation, std::int64_t a, std::int64_t b) const;
  [[nodiscard]] Number rounded(Number number) const;
  [[nodiscard]] Number evaluate(Operation operation, Number a, Number b) const;
  [[nodiscard]] double distance(Number a, Number b) const;
  [[nodiscard]] double relativeError(double roundings) const;
  [[nodiscard]] double tolerance(const Value &value) const;

  Type type;
  Semiring semiring;
  Reduction reduction;
};

} // namespace cinch::interpreter
