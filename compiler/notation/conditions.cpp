#include "notation/conditions.hpp"

#include "notation/literal.hpp"
#include "support/text.hpp"

#include <algorithm>

namespace cinch {
namespace {

/// What a type must hold.
struct Demands {
  bool fraction = false;
  bool imaginary = false;
  bool longIntegers = false;
  bool doublePrecision = false; ///< if there are fractions; a single holds whole numbers only up to 2^24

  void add(Type type) {
    fraction |= isReal(type) || isComplex(type);
    imaginary |= isComplex(type);
    longIntegers |= type == Type::I64;
    doublePrecision |= type == Type::F64 || type == Type::C128 || isInteger(type);
  }

  void add(const Expr &expr, const Program &program) {
    constexpr std::int64_t exactInSingle = std::int64_t{1} << 24;
    if (expr->op == Op::Access) {
      add(program.typeOf(expr->name));
    } else if (expr->op == Op::Coordinate) {
      add(Type::I64);
    } else if (expr->op == Op::Literal) {
      const auto whole = wholeNumberOf(expr);
      if (!whole || *whole > exactInSingle) add(!whole ? Type::F64 : *whole > INT32_MAX ? Type::I64 : Type::I32);
    } else if (!isCondition(expr->op)) {
      for (const Expr &arg : expr->args) add(arg, program);
    }
  }

  [[nodiscard]] Type type() const {
    if (imaginary) return doublePrecision ? Type::C128 : Type::C64;
    if (fraction) return doublePrecision ? Type::F64 : Type::F32;
    return longIntegers ? Type::I64 : Type::I32;
  }
};

Expr boundsOfBand(const Expr &expr, const Program &program) {
  if (expr->op != Op::Compare) return nullptr;
  const bool leftIsLess = expr->relation == Relation::Less || expr->relation == Relation::LessEqual;
  const Relation less = leftIsLess ? expr->relation : mirrored(expr->relation);
  const Expr &distance = expr->args[leftIsLess ? 0 : 1];
  const Expr &width = expr->args[leftIsLess ? 1 : 0];
  if ((less != Relation::Less && less != Relation::LessEqual) || distance->op != Op::Call || distance->name != "abs")
    return nullptr;
  const Expr &offset = distance->args[0];
  if (freeIndices(offset).empty() || !isCoordinateArithmetic(offset, program) ||
      !isCoordinateArithmetic(width, program))
    return nullptr;
  return makeBinary(Op::Multiply, makeCompare(less, offset, width, expr->span),
                    makeCompare(mirrored(less), offset, makeNegate(width, width->span), expr->span), expr->span);
}

} // namespace

std::optional<std::int64_t> wholeNumberOf(const Expr &expr) {
  if (expr->op != Op::Literal || !std::ranges::all_of(expr->name, isDigit)) return std::nullopt;
  return wholeValue(expr->name, Type::I64);
}

bool isCoordinateArithmetic(const Expr &side, const Program &program) {
  switch (side->op) {
  case Op::Coordinate: return true;
  case Op::Literal: return wholeNumberOf(side).has_value();
  case Op::Access:
    return side->indices.empty() && program.tensors.contains(side->name) && isInteger(program.typeOf(side->name));
  case Op::Negate:
  case Op::Add:
  case Op::Subtract:
  case Op::Multiply:
    return std::ranges::all_of(side->args, [&](const Expr &arg) { return isCoordinateArithmetic(arg, program); });
  default: return false;
  }
}

Expr withBandsSplit(const Expr &expr, const Program &program) {
  if (Expr bounds = boundsOfBand(expr, program)) return bounds;
  std::vector<Expr> args = expr->args;
  for (Expr &arg : args) {
    const bool wasCondition = isCondition(arg->op);
    arg = withBandsSplit(arg, program);
    if (expr->op == Op::Not && wasCondition && !isCondition(arg->op)) arg = makeStored(arg, arg->span);
  }
  return withArgs(expr, std::move(args));
}

Type comparedType(const Expr &condition, const Program &program) {
  if (condition->op == Op::Locate) return Type::I64;
  Demands demands;
  for (const Expr &side : condition->args) {
    demands.add(side, program);
    const Expr &magnitude = side->op == Op::Negate && side->args[0]->op == Op::Literal ? side->args[0] : side;
    if (!magnitude->args.empty() && isCoordinateArithmetic(side, program)) demands.add(Type::I64);
  }
  return demands.type();
}

} // namespace cinch
