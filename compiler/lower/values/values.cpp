#include "lower/values/values.hpp"

#include "lower/values/presence.hpp"
#include "notation/literal.hpp"
#include "notation/pattern.hpp"

#include <algorithm>
#include <charconv>

namespace cinch {
namespace {

ir::Operator operatorOf(Op op) {
  switch (op) {
  case Op::Add: return ir::Operator::Add;
  case Op::Subtract: return ir::Operator::Subtract;
  case Op::Multiply: return ir::Operator::Multiply;
  case Op::Divide: return ir::Operator::Divide;
  case Op::Negate: return ir::Operator::Negate;
  default: throw InternalError("not an operator");
  }
}

ir::Value literalValue(const std::string &text, const Domain &domain, bool asTruth) {
  const ir::Type type = ir::type::value(domain);
  if (asTruth) return ir::Value(realValue(text, Type::F64) != 0.0 ? 1 : 0).withType(type);
  if (isInteger(domain.type)) return ir::Value(wholeValue(text, domain.type).value()).withType(type);
  const double number = realValue(text, domain.type).value();
  const bool single = domain.type == Type::F32 || domain.type == Type::C64;
  std::array<char, 32> digits{};
  std::string shortest(digits.begin(), single
                                           ? std::to_chars(digits.begin(), digits.end(), static_cast<float>(number)).ptr
                                           : std::to_chars(digits.begin(), digits.end(), number).ptr);
  if (shortest.find_first_of(".e") == std::string::npos) shortest += ".0";
  const Domain real{single ? Type::F32 : Type::F64, domain.semiring, Reduction::Sum};
  return ir::convert(type, ir::literal(single ? shortest + 'f' : shortest, ir::type::value(real)));
}

/// The smallest powers of a real are products, which stay within two units in the last place.
ir::Value called(const Expr &call, const Domain &domain, std::vector<ir::Value> args) {
  const double exponent = call->name == "pow" && isReal(domain.type) ? numberOf(call->args[1]).value_or(0) : 0;
  if (exponent == 2) return ir::function("square", domain, {args[0]});
  if (exponent == 3) return ir::function("cube", domain, {args[0]});
  if (exponent == 4) return ir::function("square", domain, {ir::function("square", domain, {args[0]})});
  return ir::function(call->name, domain, std::move(args));
}

/// Builds an expression's value from its leaves up, together with the condition under which each part is stored.
class Evaluator {
public:
  Evaluator(const Scope &at, const Domain &arithmetic, bool truths, ir::Block *declarations)
      : scope(at), domain(arithmetic), readsTruths(truths), out(declarations) {}

  ir::Value whereStored(const Expr &expr) { return evaluate(expr, true).value; }
  ir::Value everywhere(const Expr &expr) { return valueOrZero(evaluate(expr, false)); }

private:
  struct Term {
    ir::Value value; ///< if it is stored
    Condition stored;
    bool isZeroWhenMissing = false; ///< as a sum is, whose terms have tests of their own
  };

  const Scope &scope;
  Domain domain;
  bool readsTruths; ///< what is read becomes 0 or 1
  ir::Block *out;   ///< null where nothing can be declared
  int namedConditions = 0;

  Term evaluate(const Expr &expr, bool atTop) {
    if (expr->op == Op::Literal) return {literalValue(expr->name, domain, readsTruths), Condition::always()};
    if (expr->op == Op::Coordinate)
      return {converted(scope.coordinates.at(expr->indices[0]), false), Condition::always()};
    if (isCondition(expr->op)) return {ir::one(domain), presenceOf(expr, scope)};
    if (expr->op == Op::Access) {
      const Condition stored = presenceOf(expr, scope);
      return {stored.isNever() ? ir::zero(domain) : accessValue(expr), stored};
    }
    std::vector<Term> args;
    std::vector<Condition> conditions;
    for (const Expr &arg : expr->args) {
      args.push_back(evaluate(arg, atTop && expr->op == Op::Add));
      conditions.push_back(args.back().stored);
    }
    // Only at the top: further down, x + 0 and x differ when x is a negative zero that something is divided by.
    if (atTop && expr->op == Op::Add && (conditions[0].isNever() || conditions[1].isNever()))
      return args[conditions[0].isNever() ? 1 : 0];

    const Condition stored = shortened(presenceFromParts(expr, conditions).given(scope.facts));
    for (std::size_t n = 0; n < args.size() && expr->op == Op::Multiply; n++)
      if (args[n].value.kind() == ir::Value::Kind::One) return {args[1 - n].value, stored};

    std::vector<ir::Value> values;
    for (std::size_t n = 0; n < args.size(); n++)
      values.push_back(presenceRuleOf(expr).needs(n) && !args[n].stored.isNever() ? args[n].value
                                                                                  : valueOrZero(args[n]));
    const ir::Value value = expr->op == Op::Call ? called(expr, domain, values)
                                                 : ir::operate(operatorOf(expr->op), ir::type::value(domain), values);
    return {value, stored, expr->op == Op::Add || expr->op == Op::Subtract};
  }

  [[nodiscard]] ir::Value accessValue(const Expr &access) const {
    const Program &program = scope.program();
    const bool isTruth = program.typeOf(access->name) == Type::Bool ||
                         (!program.tensors.contains(access->name) && program.domainOf(access->name) == domain);
    return converted(scope.sources.at(access->name)->value(access, scope), isTruth);
  }

  [[nodiscard]] ir::Value converted(const ir::Value &value, bool isTruth) const {
    return ir::convert(ir::type::value(domain),
                       readsTruths && !isTruth ? ir::test(value, ir::Operator::NotEqual, 0) : value);
  }

  [[nodiscard]] ir::Value valueOrZero(const Term &term) const {
    if (term.stored.isAlways() || term.isZeroWhenMissing) return term.value;
    return term.stored.isNever() ? ir::zero(domain) : ir::select(term.stored.value(), term.value, ir::zero(domain));
  }

  /// A long condition gets a name, or each level of a deep expression would spell it out again.
  Condition shortened(const Condition &condition) {
    constexpr std::size_t mostTests = 6;
    if (condition.size() <= mostTests || out == nullptr) return condition;
    const ir::Value flag = var::own("stored" + std::to_string(++namedConditions), ir::type::flag);
    out->push_back(ir::define(flag, condition.value()));
    return Condition::flag(flag);
  }
};

} // namespace

ir::Value valueOf(const Expr &expr, const Scope &scope, ir::Block &out) {
  const Domain domain{scope.domain.type, scope.domain.semiring, Reduction::Sum};
  return Evaluator(scope, domain, domain.holdsTruths(), &out).whereStored(expr);
}

ir::Value comparedValueOf(const Expr &expr, Type type, const Scope &scope) {
  return Evaluator(scope, {type, scope.program().semiring, Reduction::Sum}, false, nullptr).everywhere(expr);
}

} // namespace cinch
