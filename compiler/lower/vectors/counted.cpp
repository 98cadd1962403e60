#include "lower/vectors/counted.hpp"

#include <algorithm>

namespace cinch {
namespace {

ir::Value refolded(const ir::Value &value) {
  if (value.type().isValue() || value.args().size() != 2) return value;
  const ir::Value &left = value.args()[0];
  const ir::Value &right = value.args()[1];
  if (value.is(ir::Operator::Add)) return left + right;
  if (value.is(ir::Operator::Multiply)) return right.is(0) ? right : left * right;
  return value.is(ir::Operator::Subtract) ? left - right : value;
}

} // namespace

ir::Value CountedLoop::own(const std::string &suffix, ir::Type type) const {
  return companionOf(variable, suffix, std::move(type));
}

ir::Statement CountedLoop::overBlocks(const ir::Value &length, ir::Block body) const {
  const CountedLoop piece = block();
  body.insert(body.begin(), ir::define(piece.last, ir::least(piece.first + length, last)));
  return ir::counting(piece.first, first, last, std::move(body), length);
}

bool CountedLoop::boundsDependOn(const CountedLoop &other) const {
  return dependsOn(first, other.variable) || dependsOn(last, other.variable);
}

std::optional<CountedLoop> countedOf(const ir::Statement &statement) {
  if (statement.kind != ir::Statement::Kind::For || !statement.over || statement.step.size() != 1) return std::nullopt;
  const ir::Statement &start = statement.start.front();
  const ir::Statement &step = statement.step.front();
  if (!start.value || !statement.value || !statement.value->is(ir::Operator::Less) ||
      statement.value->args()[0] != start.target || !step.increments || !step.value.value().is(1))
    return std::nullopt;
  return CountedLoop{start.target, *start.value, statement.value->args()[1]};
}

std::optional<ir::Statement> onlyLoopIn(const ir::Block &block) {
  if (block.empty() || !countedOf(block.back())) return std::nullopt;
  if (!std::all_of(block.begin(), block.end() - 1, definesPosition)) return std::nullopt;
  ir::Block loop{block.back()};
  for (auto definition = block.rbegin() + 1; definition != block.rend(); ++definition)
    replace(loop, definition->target, definition->value.value());
  return std::move(loop.front());
}

bool isDefinition(const ir::Statement &statement) {
  return statement.kind == ir::Statement::Kind::Declare && statement.isFixed;
}

bool definesPosition(const ir::Statement &statement) {
  return isDefinition(statement) && !statement.length && !statement.target.type().isValue();
}

bool setsFlag(const ir::Statement &statement) {
  return statement.kind == ir::Statement::Kind::Assign && statement.target.isVariable() &&
         statement.target.type() == ir::type::flag && !statement.increments && statement.value.value().is(1);
}

std::optional<ir::Value> testThatRaises(const ir::Statement &statement) {
  if (statement.kind != ir::Statement::Kind::Assign) return std::nullopt;
  const ir::Value &value = statement.value.value();
  const bool raises = value.is(ir::Operator::Either) && value.args()[0] == statement.target;
  return raises ? std::optional(value.args()[1]) : std::nullopt;
}

bool comparesIn(const ir::Value &test, Type type) {
  const auto fits = [&](const ir::Value &side) {
    return side.is(0) || (side.type().isValue() && side.type().domain.value().type == type);
  };
  return test.kind() == ir::Value::Kind::Operate && test.op() >= ir::Operator::Less &&
         test.op() <= ir::Operator::NotEqual && std::ranges::all_of(test.args(), fits);
}

bool isSlowCall(const ir::Value &value) {
  return value.kind() == ir::Value::Kind::Function && !isQuickFunction(value.text());
}

bool calls(const ir::Statement &statement, std::string_view helper) {
  return statement.kind == ir::Statement::Kind::Evaluate && statement.value.value().text() == helper;
}

bool declares(const ir::Block &block, const ir::Value &variable) {
  bool found = false;
  ir::forEachStatement(block, [&](const ir::Statement &statement) {
    found = found || (statement.kind == ir::Statement::Kind::Declare && statement.target == variable);
  });
  return found;
}

bool updatesElements(const ir::Block &body) {
  return std::ranges::any_of(body, [](const ir::Statement &statement) {
    return statement.kind == ir::Statement::Kind::Assign && statement.target.kind() == ir::Value::Kind::Load &&
           (statement.increments || ir::contains(statement.value.value(), statement.target));
  });
}

bool isLoop(const ir::Statement &statement) {
  using Kind = ir::Statement::Kind;
  return statement.kind == Kind::For || statement.kind == Kind::While || statement.kind == Kind::DoWhile;
}

bool hasLoop(const ir::Block &block) {
  return std::ranges::any_of(block, [](const ir::Statement &statement) {
    return isLoop(statement) || hasLoop(statement.body) || hasLoop(statement.otherwise);
  });
}

ir::Value companionOf(const ir::Value &variable, const std::string &suffix, ir::Type type) {
  return ir::variable({"vectors of " + variable.variable().owner, variable.variable().name + suffix}, std::move(type));
}

bool dependsOn(const ir::Value &value, const ir::Value &variable) { return ir::mentions(value, variable.variable()); }

bool dependsOn(const ir::Block &block, const ir::Value &variable) {
  bool found = false;
  ir::forEachValue(block, [&](const ir::Value &part) { found = found || part == variable; });
  return found;
}

ir::Value replaced(const ir::Value &value, const ir::Value &part, const ir::Value &by) {
  return ir::mapParts(value, [&](const ir::Value &met) { return met == part ? by : refolded(met); });
}

void replace(ir::Block &block, const ir::Value &part, const ir::Value &by) {
  ir::mapValues(block, [&](const ir::Value &met) { return met == part ? by : refolded(met); });
}

std::optional<ir::Value> strideOf(const ir::Value &offset, const ir::Value &part) {
  if (offset == part) return 1;
  if (!ir::contains(offset, part)) return 0;
  if (offset.kind() != ir::Value::Kind::Operate || offset.args().size() != 2) return std::nullopt;
  const ir::Value &left = offset.args()[0];
  const ir::Value &right = offset.args()[1];
  const std::optional<ir::Value> ofLeft = strideOf(left, part);
  const std::optional<ir::Value> ofRight = strideOf(right, part);
  if (!ofLeft || !ofRight) return std::nullopt;
  if (offset.is(ir::Operator::Add)) return *ofLeft + *ofRight;
  if (offset.is(ir::Operator::Subtract)) return *ofLeft - *ofRight;
  if (!offset.is(ir::Operator::Multiply)) return std::nullopt;
  if (ofRight->is(0)) return *ofLeft * right;
  return ofLeft->is(0) ? std::optional(*ofRight * left) : std::nullopt;
}

bool isContiguousIn(const ir::Value &offset, const ir::Value &part) {
  const std::optional<ir::Value> stride = strideOf(offset, part);
  return stride && stride->is(1);
}

} // namespace cinch
