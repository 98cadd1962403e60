// Which types, literals, operators and semirings go together.
#include "notation/checks.hpp"
#include "notation/conditions.hpp"
#include "notation/literal.hpp"
#include "notation/pattern.hpp"
#include "notation/subscripts.hpp"

#include <fmt/format.h>

namespace cinch {
namespace {

/// Checks what is evaluated in one domain: the right side of an assignment, or the inside of a condition.
class TypeChecker {
public:
  /// `tensor` is empty inside a condition.
  TypeChecker(const Program &checked, Domain in, std::string tensor)
      : program(checked), type(in.type), semiring(in.semiring), target(std::move(tensor)),
        whose(target.empty() ? "in which the condition compares" : fmt::format("the type of '{}'", target)) {}

  void checkSemiring(const Span &span) const {
    const bool fits = semiring == Semiring::PlusTimes || isReal(type) || isInteger(type) ||
                      (type == Type::Bool && semiring == Semiring::OrAnd);
    if (fits) return;
    throw UserError(span, fmt::format("semiring {} is not defined for {}, {}", nameOf(semiring), nameOf(type), whose),
                    fmt::format("give {} a real or integer type, or use {}",
                                target.empty() ? "its operands" : "'" + target + "'",
                                type == Type::Bool ? "or_and" : "plus_times"));
  }

  void check(const Expr &expr) const {
    if (isCondition(expr->op)) {
      checkCondition(expr);
      return;
    }
    switch (expr->op) {
    case Op::Literal: checkLiteral(expr); break;
    case Op::Access: checkOperand(expr); break;
    case Op::Negate:
    case Op::Subtract: checkOperator(expr, "-"); break;
    case Op::Divide: checkOperator(expr, "/"); break;
    case Op::Call: checkOperator(expr, expr->name); break;
    default: break;
    }
    for (const Expr &arg : expr->args) check(arg);
  }

private:
  void checkCondition(const Expr &condition) const {
    if (condition->op == Op::Locate) {
      checkSubscript(condition->args[0], condition, program);
      return;
    }
    const Type compared = comparedType(condition, program);
    if (isComplex(compared) && condition->relation != Relation::Equal && condition->relation != Relation::NotEqual)
      throw UserError(condition->span,
                      fmt::format("'{}' is not defined for {}, in which the condition compares",
                                  symbolOf(condition->relation), nameOf(compared)),
                      "complex numbers have no order: compare them with == or !=");
    const TypeChecker inside(program, {compared, program.semiring}, "");
    inside.checkSemiring(condition->span);
    for (const Expr &side : condition->args)
      if (condition->op != Op::Compare || !(numberOf(side) || isCoordinateArithmetic(side, program)))
        inside.check(side);
  }

  void checkOperand(const Expr &access) const {
    const Type from = program.typeOf(access->name);
    if (isComplex(type) || !(isComplex(from) || (isReal(from) && !isReal(type)))) return;
    throw UserError(access->span,
                    fmt::format("'{}' is {} and would lose its {} part, as arithmetic is done in {}, {}", access->name,
                                nameOf(from), isComplex(from) ? "imaginary" : "fractional", nameOf(type), whose),
                    fmt::format(R"(widen {} with "types": {{"{}": "{}"}})",
                                target == program.result ? "the result" : "it", target, nameOf(from)));
  }

  void checkLiteral(const Expr &literal) const {
    const bool whole = isInteger(type) || type == Type::Bool;
    if (whole && !isWhole(literal->name))
      throw UserError(literal->span,
                      fmt::format("{} would lose its fractional part, as arithmetic is done in {}, {}", literal->name,
                                  nameOf(type), whose),
                      fmt::format("write a whole number, or make '{}' f64", target));
    if (whole ? !wholeValue(literal->name, type) : !realValue(literal->name, type))
      throw UserError(literal->span,
                      fmt::format("{} is out of the range of {}, {}", literal->name, nameOf(type), whose),
                      fmt::format("write a number that fits, or give '{}' a wider type", target));
  }

  /// For everything but `+` and `*`, which every semiring has.
  void checkOperator(const Expr &expr, const std::string &name) const {
    const bool compares = name == "min" || name == "max";
    if (semiring != Semiring::PlusTimes)
      throw UserError(expr->span, fmt::format("'{}' needs the semiring plus_times, not {}", name, nameOf(semiring)),
                      target.empty()
                          ? "use only + and * on tensors with this semiring; a side that has only indices, "
                            "whole numbers and integer scalars may have '-' too"
                          : "use only + and * with this semiring, and compute the rest in a kernel of its own");
    if (compares ? isComplex(type) : type == Type::Bool)
      throw UserError(expr->span, fmt::format("'{}' is not defined for {}, {}", name, nameOf(type), whose),
                      compares ? "complex numbers have no order: compare them in a kernel with a real result"
                               : fmt::format("bool has only + * min max; for more, make '{}' i32", target));
  }

  const Program &program;
  Type type;
  Semiring semiring;
  std::string target;
  std::string whose; ///< where the type comes from
};

void checkReduction(const Expr &written, const Domain &domain) {
  if (domain.reduction != Reduction::Sum && isComplex(domain.type))
    throw UserError(written->span,
                    fmt::format("'{}' is not defined for {}", domain.reduction == Reduction::Max ? "maxof" : "minof",
                                nameOf(domain.type)),
                    "complex numbers have no order: compare them in a kernel with a real result");
}

} // namespace

void checkTypes(const Program &program) {
  for (const Stmt &stmt : statementsOf(program.stmt)) {
    const auto *assign = as<Assign>(stmt);
    if (assign == nullptr) continue;
    const Domain domain = program.domainOf(assign->lhs->name);
    // Only a workspace with a type of its own is the place to change the type.
    const TypeChecker checker(program, domain, domain.type == program.valueType() ? program.result : assign->lhs->name);
    checker.checkSemiring(assign->lhs->span);
    checkReduction(assign->lhs, domain);
    checker.check(assign->rhs);
  }
}

} // namespace cinch
