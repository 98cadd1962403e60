#include "emit/passes.hpp"
#include "support/diagnostic.hpp"

namespace cinch {
namespace {

bool hasNativeOperators(const Domain &domain) {
  return domain.semiring == Semiring::PlusTimes && domain.reduction == Reduction::Sum &&
         (isReal(domain.type) || isComplex(domain.type));
}

std::string wordFor(ir::Operator op) {
  switch (op) {
  case ir::Operator::Add: return "add";
  case ir::Operator::Subtract: return "sub";
  case ir::Operator::Multiply: return "mul";
  case ir::Operator::Divide: return "div";
  case ir::Operator::Negate: return "neg";
  default: throw InternalError("a test has the type of a tensor's value");
  }
}

ir::Value spelledForVectors(const ir::Value &value) {
  ir::Type type = ir::type::record("cinch_vector", value.type().domain);
  type.pointers = value.type().pointers;
  if (value.kind() == ir::Value::Kind::Function) return ir::call(type, "cinch_vector_" + value.text(), value.args());
  if (value.kind() == ir::Value::Kind::Operate && type.pointers == 0)
    return ir::call(type, "cinch_vector_" + wordFor(value.op()), value.args());
  return value.withType(type);
}

ir::Value spelled(const ir::Value &value) {
  const ir::Type &type = value.type();
  if (type.lanes == ir::Lanes::Tile) return spelledForVectors(value);
  if (value.is(ir::Operator::Both)) return ir::call(type, "cinch_both", value.args());
  if (value.is(ir::Operator::Either)) return ir::call(type, "cinch_either", value.args());
  if (!type.isValue()) return value;
  const bool native = hasNativeOperators(type.domain.value());
  switch (value.kind()) {
  case ir::Value::Kind::Zero:
    if (native && isReal(type.domain->type)) return ir::literal(type.domain->type == Type::F64 ? "0.0" : "0.0f", type);
    return ir::symbol("CINCH_ZERO", type);
  case ir::Value::Kind::One: return ir::symbol("CINCH_ONE", type);
  case ir::Value::Kind::Choice: return ir::call(type, "cinch_choose", value.args());
  case ir::Value::Kind::Function: return ir::call(type, "cinch_" + value.text(), value.args());
  case ir::Value::Kind::Operate:
    if (native && !(isComplex(type.domain->type) && value.is(ir::Operator::Multiply))) return value;
    return ir::call(type, "cinch_" + wordFor(value.op()), value.args());
  default: return value;
  }
}

void spellIncrements(ir::Block &block) {
  for (ir::Statement &statement : block) {
    for (ir::Block *inner : ir::blocksOf(statement)) spellIncrements(*inner);
    const ir::Type &type = statement.target.type();
    if (!statement.increments || !type.isValue() || hasNativeOperators(type.domain.value())) continue;
    statement.value = ir::operate(ir::Operator::Add, type, {statement.target, statement.value.value()});
    statement.increments = false;
  }
}

} // namespace

void spellArithmetic(ir::Module &module) {
  for (ir::Function &function : module.functions) {
    spellIncrements(function.body);
    ir::mapValues(function.body, spelled);
  }
}

} // namespace cinch
