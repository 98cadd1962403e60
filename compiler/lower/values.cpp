#include "lower/values.hpp"

#include "lower/presence.hpp"
#include "notation/literal.hpp"

#include <algorithm>
#include <charconv>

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
  const Type type = program.valueType();
  if (isTruthValued(program)) return realValue(text, Type::F64) != 0.0 ? 1 : 0;
  if (isInteger(type)) return wholeValue(text, type).value();
  const double number = realValue(text, type).value();
  const bool single = type == Type::F32 || type == Type::C64;
  std::array<char, 32> digits{};
  std::string shortest(digits.begin(), single
                                           ? std::to_chars(digits.begin(), digits.end(), static_cast<float>(number)).ptr
                                           : std::to_chars(digits.begin(), digits.end(), number).ptr);
  if (shortest.find_first_of(".e") == std::string::npos) shortest += ".0";
  const ir::Value real = ir::constant(single ? shortest + 'f' : shortest);
  return isComplex(type) ? ir::cast(ir::type::value, real) : real;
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

/// Builds an expression's value from its leaves up, together with the condition under which each part is stored.
class Evaluator {
public:
  Evaluator(const Scope &at, ir::Block &declarations) : scope(at), scalarScope(at), out(declarations) {
    scalarScope.lanes.reset();
  }

  ir::Value valueOfRoot(const Expr &expr) { return asTile(evaluate(expr, true)).value; }

private:
  struct Term {
    ir::Value value; ///< if it is stored
    Condition stored;
    bool isTile = false;
    bool isZeroWhenMissing = false; ///< as a sum is, whose terms have tests of their own
  };

  const Scope &scope;
  Scope scalarScope;
  ir::Block &out;
  int namedConditions = 0;

  Term evaluate(const Expr &expr, bool atTop) {
    if (expr->op == Op::Literal) return {literalValue(expr->name, scope.program()), Condition::always()};
    if (expr->op == Op::Access) {
      const Condition stored = presenceOf(expr, scope);
      const bool isTile = scope.lanes && uses(expr, scope.lanes->index);
      return {stored.isNever() ? 0 : accessValue(expr, isTile ? scope : scalarScope), stored, isTile};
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

    const bool isTile = std::ranges::any_of(args, &Term::isTile);
    std::vector<ir::Value> values;
    for (std::size_t n = 0; n < args.size(); n++) {
      const Term arg = isTile ? asTile(args[n]) : args[n];
      values.push_back(needsNoTest(expr, n) && !arg.stored.isNever() ? arg.value : valueOrZero(arg));
    }
    const ir::Value value = expr->op == Op::Call ? ir::call("cinch_" + expr->name, values)
                                                 : operate(expr->op, values, isTile ? scope : scalarScope);
    return {value, shortened(presenceFromParts(expr, conditions).given(scope.facts)), isTile,
            expr->op == Op::Add || expr->op == Op::Subtract};
  }

  /// Whether the whole is only stored when this argument is.
  static bool needsNoTest(const Expr &expr, std::size_t arg) {
    const bool keeps = expr->op == Op::Call && functionNamed(expr->name)->pattern == PatternRule::Keep;
    return keeps || expr->op == Op::Multiply || expr->op == Op::Negate || (expr->op == Op::Divide && arg == 0);
  }

  [[nodiscard]] Term asTile(const Term &term) const {
    return scope.lanes && !term.isTile
               ? Term{ir::call("cinch_tile_of", {term.value}), term.stored, true, term.isZeroWhenMissing}
               : term;
  }

  [[nodiscard]] ir::Value valueOrZero(const Term &term) const {
    if (term.stored.isAlways() || term.isZeroWhenMissing) return term.value;
    const ir::Value missing = zero(term.isTile ? scope : scalarScope);
    return term.stored.isNever() ? missing : ir::select(term.stored.value(), term.value, missing);
  }

  /// A long condition gets a name, or each level of a deep expression would spell it out again.
  Condition shortened(const Condition &condition) {
    constexpr std::size_t mostTests = 6;
    if (condition.size() <= mostTests) return condition;
    const ir::Value flag = scope.own("stored" + std::to_string(++namedConditions));
    out.push_back(ir::declare(ir::type::fixedFlag, flag, condition.value()));
    return Condition::flag(flag);
  }
};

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

ir::Value valueOf(const Expr &expr, const Scope &scope, ir::Block &out) {
  return Evaluator(scope, out).valueOfRoot(expr);
}

ir::Statement update(const ir::Value &target, const ir::Value &value, bool increments, const Scope &scope) {
  if (!increments) return ir::assign(target, value);
  if (hasNativeOperators(scope.program()) && !scope.lanes) return ir::assign(target, value, "+=");
  return ir::assign(target, operate(Op::Add, {target, value}, scope));
}

} // namespace cinch
