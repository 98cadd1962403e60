#include "notation/pattern.hpp"

#include "notation/literal.hpp"

#include <cmath>
#include <cstdint>

namespace cinch {
namespace {

/// A literal argument that takes zero to zero leaves the other argument's pattern as it is.
PresenceRule ruleOfCall(const Expr &call) {
  using enum PresenceRule::Kind;
  switch (functionNamed(call->name)->pattern) {
  case PatternRule::Keep: return {Only, 0};
  case PatternRule::Fill: return {call->name == "pow" && numberOf(call->args[1]).value_or(0) > 0 ? Only : Always, 0};
  case PatternRule::Unite: break;
  }
  for (const std::size_t literal : {std::size_t{1}, std::size_t{0}})
    if (const auto number = numberOf(call->args[literal]))
      return {(call->name == "max" ? *number <= 0 : *number >= 0) ? Only : Always, 1 - literal};
  return {Any};
}

bool relates(double a, Relation relation, double b) {
  switch (relation) {
  case Relation::Less: return a < b;
  case Relation::LessEqual: return a <= b;
  case Relation::Greater: return a > b;
  case Relation::GreaterEqual: return a >= b;
  case Relation::Equal: return a == b;
  case Relation::NotEqual: break;
  }
  return a != b;
}

} // namespace

PresenceRule presenceRuleOf(const Expr &expr) {
  using enum PresenceRule::Kind;
  switch (expr->op) {
  case Op::Access: return {Tensor};
  case Op::Literal:
  case Op::Coordinate: return {Always};
  case Op::Add:
  case Op::Subtract: return {Any};
  case Op::Multiply: return {All};
  case Op::Call: return ruleOfCall(expr);
  case Op::Compare: return {ByValue};
  case Op::Not: return {isCondition(expr->args[0]->op) ? Complement : ByValue};
  case Op::Locate: return {Located};
  case Op::Negate:
  case Op::Divide:
  case Op::Stored:
  case Op::Sum:
  case Op::MaxOf:
  case Op::MinOf: break;
  }
  return {Only, 0};
}

std::vector<Expr> storedSidesOf(const Expr &condition, Semiring semiring) {
  if (condition->op != Op::Compare) return {};
  const bool finite = hasFiniteZero(semiring);
  const double zero = finite ? 0 : semiring == Semiring::MinPlus ? HUGE_VAL : -HUGE_VAL;
  for (const std::size_t side : {std::size_t{0}, std::size_t{1}}) {
    const auto number = numberOf(condition->args[1 - side]);
    // In an integer type the infinities are the extreme values, which a large literal may equal or pass.
    if (!number || (!finite && std::abs(*number) >= INT32_MAX)) continue;
    if (!relates(zero, side == 0 ? condition->relation : mirrored(condition->relation), *number))
      return {condition->args[side]};
  }
  const bool hasLiteral = numberOf(condition->args[0]) || numberOf(condition->args[1]);
  return hasLiteral || relates(0, condition->relation, 0) ? std::vector<Expr>{} : condition->args;
}

std::optional<double> numberOf(const Expr &expr) {
  const bool negated = expr->op == Op::Negate;
  const Expr &literal = negated ? expr->args[0] : expr;
  if (literal->op != Op::Literal) return std::nullopt;
  const double value = realValue(literal->name, Type::F64).value_or(0);
  return negated ? -value : value;
}

} // namespace cinch
