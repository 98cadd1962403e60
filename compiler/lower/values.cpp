#include "lower/values.hpp"

#include "lower/presence.hpp"

#include <charconv>
#include <cmath>
#include <cstdlib>

namespace cinch {
namespace {

struct Operator {
  const char *symbol;
  const char *word; ///< after `cinch_` or `cinch_tile_`
};

Operator operatorOf(Op op) {
  switch (op) {
  case Op::Add: return {"+", "add"};
  case Op::Subtract: return {"-", "sub"};
  case Op::Multiply: return {"*", "mul"};
  case Op::Divide: return {"/", "div"};
  case Op::Negate: return {"-", "neg"};
  default: throw InternalError("not an operator");
  }
}

ir::Value operate(Op op, const std::vector<ir::Value> &args, const Scope &scope) {
  const Operator spelling = operatorOf(op);
  if (scope.lanes) return ir::call(std::string("cinch_tile_") + spelling.word, args);
  if (!hasNativeOperators(scope.program())) return ir::call(std::string("cinch_") + spelling.word, args);
  return op == Op::Negate ? ir::prefix(spelling.symbol, args[0]) : ir::binary(args[0], spelling.symbol, args[1]);
}

bool isTruthValued(const Program &program) {
  return program.valueType() == Type::Bool || program.semiring == Semiring::OrAnd;
}

ir::Value literalValue(const std::string &text, const Program &program) {
  const double number = std::strtod(text.c_str(), nullptr);
  if (isTruthValued(program)) return number != 0 ? 1 : 0;
  if (isInteger(program.valueType())) {
    std::int64_t whole = 0;
    const char *end = text.data() + text.size();
    return std::from_chars(text.data(), end, whole).ptr == end ? whole : static_cast<std::int64_t>(number);
  }
  const bool single = program.valueType() == Type::F32 || program.valueType() == Type::C64;
  std::array<char, 32> digits{};
  std::string shortest(digits.begin(), single
                                           ? std::to_chars(digits.begin(), digits.end(), static_cast<float>(number)).ptr
                                           : std::to_chars(digits.begin(), digits.end(), number).ptr);
  if (shortest.find_first_of(".e") == std::string::npos) shortest += ".0";
  const ir::Value real = ir::constant(single ? shortest + 'f' : shortest);
  return isComplex(program.valueType()) ? ir::cast(ir::type::value, real) : real;
}

ir::Value accessValue(const Expr &access, const Scope &scope) {
  const Readable &source = *scope.sources.at(access->name);
  if (scope.lanes) return source.tile(access, scope);
  const Program &program = scope.program();
  ir::Value value = source.value(access, scope);
  const auto operand = program.tensors.find(access->name);
  if (operand == program.tensors.end()) return value;
  const Type type = operand->second.type;
  if (isTruthValued(program) && type != Type::Bool) return ir::cast(ir::type::value, ir::binary(value, "!=", 0));
  return type == program.valueType() ? value : ir::cast(ir::type::value, value);
}

/// A missing entry reads as zero.
ir::Value valueOrZero(const Expr &expr, const Scope &scope);

ir::Value storedValue(const Expr &expr, const Scope &scope) {
  if (scope.lanes && !uses(expr, scope.lanes->index)) {
    Scope scalar = scope;
    scalar.lanes.reset();
    return ir::call("cinch_tile_of", {storedValue(expr, scalar)});
  }
  if (expr->op == Op::Literal) return literalValue(expr->name, scope.program());
  if (expr->op == Op::Access) return accessValue(expr, scope);
  const bool keeps = expr->op == Op::Call && functionNamed(expr->name)->pattern == PatternRule::Keep;
  std::vector<ir::Value> args;
  for (const Expr &arg : expr->args) {
    const bool implied =
        keeps || expr->op == Op::Multiply || expr->op == Op::Negate || (expr->op == Op::Divide && args.empty());
    args.push_back(implied ? storedValue(arg, scope) : valueOrZero(arg, scope));
  }
  return expr->op == Op::Call ? ir::call("cinch_" + expr->name, args) : operate(expr->op, args, scope);
}

ir::Value valueOrZero(const Expr &expr, const Scope &scope) {
  const Condition stored = presenceOf(expr, scope);
  if (stored.isNever()) return zero(scope);
  // Adding zero changes nothing, so a sum of missing terms needs no test of its own.
  if (stored.isAlways() || expr->op == Op::Add || expr->op == Op::Subtract) return storedValue(expr, scope);
  return ir::select(stored.value(), storedValue(expr, scope), zero(scope));
}

} // namespace

std::string cTypeOf(Type type) {
  static constexpr std::array<const char *, 7> types{"double",  "float",          "int64_t",        "int32_t",
                                                     "uint8_t", "float _Complex", "double _Complex"};
  return types.at(static_cast<std::size_t>(type));
}

bool hasNativeOperators(const Program &program) {
  return program.semiring == Semiring::PlusTimes && (isReal(program.valueType()) || isComplex(program.valueType()));
}

ir::Value zero(const Scope &scope) {
  const bool plain = scope.program().semiring == Semiring::PlusTimes && scope.program().valueType() == Type::F64;
  const ir::Value scalar = plain ? ir::constant("0.0") : ir::name("CINCH_ZERO");
  return scope.lanes ? ir::call("cinch_tile_of", {scalar}) : scalar;
}

ir::Value valueOf(const Expr &expr, const Scope &scope) {
  // Only at the top: further down, x + 0 and x differ when x is a negative zero that something is divided by.
  if (expr->op == Op::Add)
    for (const std::size_t side : {0U, 1U})
      if (presenceOf(expr->args[side], scope).isNever()) return valueOf(expr->args[1 - side], scope);
  return storedValue(expr, scope);
}

ir::Statement update(const ir::Value &target, const ir::Value &value, bool increments, const Scope &scope) {
  if (!increments) return ir::assign(target, value);
  if (hasNativeOperators(scope.program()) && !scope.lanes) return ir::assign(target, value, "+=");
  return ir::assign(target, operate(Op::Add, {target, value}, scope));
}

} // namespace cinch
