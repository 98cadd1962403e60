// Which types, literals, operators and semirings go together.
#include "notation/checks.hpp"
#include "notation/literal.hpp"

#include <fmt/format.h>

namespace cinch {
namespace {

void checkSemiring(const Program &program) {
  const Type type = program.valueType();
  const bool fits = program.semiring == Semiring::PlusTimes || isReal(type) || isInteger(type) ||
                    (type == Type::Bool && program.semiring == Semiring::OrAnd);
  if (fits) return;
  throw UserError(writtenBy(program.stmt)->span,
                  fmt::format("semiring {} is not defined for {}, the type of '{}'", nameOf(program.semiring),
                              nameOf(type), program.result),
                  fmt::format("give '{}' a real or integer type, or use {}", program.result,
                              type == Type::Bool ? "or_and" : "plus_times"));
}

void checkOperand(const Program &program, const Expr &access) {
  const auto operand = program.tensors.find(access->name);
  if (operand == program.tensors.end()) return;
  const Type from = operand->second.type;
  const Type to = program.valueType();
  if (isComplex(to) || !(isComplex(from) || (isReal(from) && !isReal(to)))) return;
  throw UserError(access->span,
                  fmt::format("'{}' is {} and would lose its {} part, as arithmetic is done in {}, the type of '{}'",
                              access->name, nameOf(from), isComplex(from) ? "imaginary" : "fractional", nameOf(to),
                              program.result),
                  fmt::format(R"(widen the result with "types": {{"{}": "{}"}})", program.result, nameOf(from)));
}

void checkLiteral(const Program &program, const Expr &literal) {
  const Type type = program.valueType();
  const bool whole = isInteger(type) || type == Type::Bool;
  if (whole && !isWhole(literal->name))
    throw UserError(literal->span,
                    fmt::format("{} would lose its fractional part, as arithmetic is done in {}, the type of '{}'",
                                literal->name, nameOf(type), program.result),
                    fmt::format("write a whole number, or make '{}' f64", program.result));
  if (whole ? !wholeValue(literal->name, type) : !realValue(literal->name, type))
    throw UserError(
        literal->span,
        fmt::format("{} is out of the range of {}, the type of '{}'", literal->name, nameOf(type), program.result),
        fmt::format("write a number that fits, or give '{}' a wider type", program.result));
}

/// For everything but `+` and `*`, which every semiring has.
void checkOperator(const Program &program, const Expr &expr, const std::string &name) {
  const Type type = program.valueType();
  const bool compares = name == "min" || name == "max";
  if (program.semiring != Semiring::PlusTimes)
    throw UserError(expr->span,
                    fmt::format("'{}' needs the semiring plus_times, not {}", name, nameOf(program.semiring)),
                    "use only + and * with this semiring, and compute the rest in a kernel of its own");
  if (compares ? isComplex(type) : type == Type::Bool)
    throw UserError(expr->span,
                    fmt::format("'{}' is not defined for {}, the type of '{}'", name, nameOf(type), program.result),
                    compares ? "complex numbers have no order: compare them in a kernel with a real result"
                             : fmt::format("bool has only + * min max; for more, make '{}' i32", program.result));
}

void checkExpr(const Program &program, const Expr &expr) {
  switch (expr->op) {
  case Op::Literal: checkLiteral(program, expr); break;
  case Op::Access: checkOperand(program, expr); break;
  case Op::Negate:
  case Op::Subtract: checkOperator(program, expr, "-"); break;
  case Op::Divide: checkOperator(program, expr, "/"); break;
  case Op::Call: checkOperator(program, expr, expr->name); break;
  default: break;
  }
  for (const Expr &arg : expr->args) checkExpr(program, arg);
}

} // namespace

void checkTypes(const Program &program) {
  checkSemiring(program);
  for (const Stmt &stmt : statementsOf(program.stmt))
    if (const auto *assign = as<Assign>(stmt)) checkExpr(program, assign->rhs);
}

} // namespace cinch
