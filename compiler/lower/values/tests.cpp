#include "lower/values/tests.hpp"

#include "lower/values/coordinates.hpp"
#include "lower/values/presence.hpp"
#include "lower/values/values.hpp"
#include "notation/affine.hpp"
#include "notation/conditions.hpp"
#include "notation/print.hpp"

#include <algorithm>

namespace cinch {
namespace {

ir::Operator operatorOf(Relation relation) {
  using enum ir::Operator;
  constexpr std::array operators{Less, LessOrEqual, Greater, GreaterOrEqual, Equal, NotEqual};
  return operators.at(static_cast<std::size_t>(relation));
}

Condition settled(std::int64_t difference, Relation relation) {
  const std::array holds{difference<0, difference <= 0, difference> 0, difference >= 0, difference == 0,
                         difference != 0};
  return holds.at(static_cast<std::size_t>(relation)) ? Condition::always() : Condition::never();
}

/// C compilers warn of a comparison that the range of a narrower integer decides, and look through casts for it.
ir::Value withoutKnownRange(const ir::Value &side, const ir::Value &other) {
  const bool isWidened = side.kind() == ir::Value::Kind::Convert && other.kind() == ir::Value::Kind::Integer;
  return isWidened ? ir::call(ir::type::count, "cinch_widened", {side.args()[0]}) : side;
}

Condition compared(const Expr &condition, const ir::Value &a, const ir::Value &b, Type type) {
  const Relation relation = condition->op == Op::Compare ? condition->relation : Relation::Equal;
  if (isInteger(type) && a == b) return settled(0, relation);
  return Condition::test(testKeyOf(condition),
                         ir::test(withoutKnownRange(a, b), operatorOf(relation), withoutKnownRange(b, a)));
}

Condition comparisonOf(const Expr &condition, const Scope &scope) {
  const Program &program = scope.program();
  const std::vector<Expr> &sides = condition->args;
  if (const auto form = affineFormOf(condition, program); form && form->terms.empty() && form->rest.literal)
    return settled(*form->rest.literal, form->relation);
  if (isCoordinateArithmetic(sides[0], program) && isCoordinateArithmetic(sides[1], program))
    return compared(condition, wholeValueOf(sides[0], scope).value, wholeValueOf(sides[1], scope).value, Type::I64);
  const Type type = comparedType(condition, program);
  const auto side = [&](const Expr &expr) {
    if (expr->op == Op::Literal || !isCoordinateArithmetic(expr, program)) return comparedValueOf(expr, type, scope);
    ir::Value whole = wholeValueOf(expr, scope).value;
    return isInteger(type) ? whole : ir::convert(ir::type::value({type, program.semiring, Reduction::Sum}), whole);
  };
  return compared(condition, side(sides[0]), side(sides[1]), type);
}

Condition isMissingOrZero(const Expr &condition, const Scope &scope) {
  const Expr &arg = condition->args[0];
  const Condition stored = presenceOf(arg, scope);
  if (stored.isNever()) return Condition::always();
  Scope where = scope;
  where.assume(stored);
  const ir::Value value = comparedValueOf(arg, comparedType(condition, scope.program()), where);
  const ir::Value isZero = ir::test(value, ir::Operator::Equal, 0);
  return Condition::test(testKeyOf(condition),
                         stored.isAlways() ? isZero : ir::test(ir::negation(stored.value()), ir::Operator::Or, isZero));
}

} // namespace

bool isSettled(const Expr &expr, const Scope &scope) {
  return std::ranges::all_of(freeIndices(expr), [&](const Index &index) { return scope.isBound(index); }) &&
         std::ranges::all_of(accessesOf(expr), [&](const Expr &read) { return scope.sources.contains(read->name); });
}

bool isReadable(const Expr &expr, const Scope &scope) {
  return isSettled(expr, scope) && std::ranges::all_of(accessesOf(expr), [&](const Expr &read) {
           return scope.workspacesHaveValues || scope.program().tensors.contains(read->name);
         });
}

std::string testKeyOf(const Expr &condition) { return "holds " + toString(condition); }

Condition testOf(const Expr &condition, const Scope &scope) {
  if (scope.facts.contains(testKeyOf(condition))) return Condition::always();
  if (condition->op == Op::Compare) return comparisonOf(condition, scope);
  if (condition->op == Op::Not) return isMissingOrZero(condition, scope);
  return compared(condition, scope.coordinates.at(condition->indices[0]), wholeValueOf(condition->args[0], scope).value,
                  Type::I64);
}

} // namespace cinch
