#include "lower/ir/statement.hpp"

#include "support/diagnostic.hpp"

#include <iterator>

namespace cinch::ir {
namespace {

using StatementKind = Statement::Kind;

bool hasTarget(const Statement &statement) {
  return statement.kind == StatementKind::Declare || statement.kind == StatementKind::Assign ||
         statement.kind == StatementKind::Resource;
}

} // namespace

Statement declare(const Value &variable, std::optional<Value> initial) {
  ensure(variable.isVariable() && variable.type() != type::none, "only a variable with a type can be declared");
  return {.kind = StatementKind::Declare, .target = variable, .value = std::move(initial)};
}

Statement define(const Value &variable, const Value &value) {
  Statement statement = declare(variable, value);
  statement.isFixed = true;
  return statement;
}

Statement declareArray(const Value &variable, const Value &length, std::optional<Value> initial) {
  ensure(variable.type().pointers > 0, "an array's variable has a pointer's type");
  Statement statement = declare(variable, std::move(initial));
  statement.length = length;
  return statement;
}

Statement defineArray(const Value &variable, std::vector<Value> items) {
  const Value initial = list(std::move(items));
  Statement statement = declareArray(variable, static_cast<std::int64_t>(initial.args().size()), initial);
  statement.isFixed = true;
  return statement;
}

Statement assign(const Value &target, const Value &value, bool increments) {
  ensure(target.isVariable() || target.kind() == Value::Kind::Load || target.kind() == Value::Kind::Member,
         "only a variable, an element or a field can be assigned");
  return {.kind = StatementKind::Assign, .target = target, .value = value, .increments = increments};
}

Statement increment(const Value &target, const Value &value) { return assign(target, value, true); }

Statement evaluate(const Helper &helper, std::vector<Value> args) {
  return {.kind = StatementKind::Evaluate, .value = call(type::none, helper, std::move(args))};
}

Statement returning(const Value &value) { return {.kind = StatementKind::Return, .value = value}; }
Statement breaking() { return {.kind = StatementKind::Break}; }

Statement when(const Value &condition, Block body, Block otherwise) {
  return {.kind = StatementKind::If, .value = condition, .body = std::move(body), .otherwise = std::move(otherwise)};
}

Statement loop(Statement start, std::optional<Value> condition, Statement step, Block body) {
  Statement statement{.kind = StatementKind::For, .value = std::move(condition), .body = std::move(body)};
  statement.start.push_back(std::move(start));
  statement.step.push_back(std::move(step));
  return statement;
}

Statement counting(const Value &variable, const Value &first, const Value &last, Block body, const Value &step) {
  return loop(declare(variable, first), test(variable, Operator::Less, last), increment(variable, step),
              std::move(body));
}

Statement whileLoop(const Value &condition, Block body) {
  return {.kind = StatementKind::While, .value = condition, .body = std::move(body)};
}

Statement doWhile(Block body, const Value &condition) {
  return {.kind = StatementKind::DoWhile, .value = condition, .body = std::move(body)};
}

Statement braces(Block body) { return {.kind = StatementKind::Braces, .body = std::move(body)}; }

Statement region(Block body, std::optional<Value> threads) {
  return {.kind = StatementKind::Region, .value = std::move(threads), .body = std::move(body)};
}

Statement resource(const Value &variable, Block setUp, Block tearDown, std::optional<Value> ready) {
  ensure(variable.isVariable(), "a resource is known by its variable");
  return {.kind = StatementKind::Resource,
          .target = variable,
          .value = std::move(ready),
          .start = std::move(setUp),
          .step = std::move(tearDown)};
}

Statement note(std::string sentence) { return {.kind = StatementKind::Note, .comment = std::move(sentence)}; }
Statement needsSwitch(std::string name) { return {.kind = StatementKind::Switch, .comment = std::move(name)}; }

void append(Block &block, Block more) {
  block.insert(block.end(), std::make_move_iterator(more.begin()), std::make_move_iterator(more.end()));
}

void forEachStatement(const Block &block, const std::function<void(const Statement &)> &visit) {
  for (const Statement &statement : block) {
    visit(statement);
    for (const Block *inner : blocksOf(statement)) forEachStatement(*inner, visit);
  }
}

void forEachValue(const Block &block, const std::function<void(const Value &)> &visit) {
  forEachStatement(block, [&](const Statement &statement) {
    if (hasTarget(statement)) forEachPart(statement.target, visit);
    if (statement.length) forEachPart(*statement.length, visit);
    if (statement.value) forEachPart(*statement.value, visit);
  });
}

void mapValues(Block &block, const std::function<Value(const Value &)> &change) {
  for (Statement &statement : block) {
    if (hasTarget(statement)) statement.target = mapParts(statement.target, change);
    if (statement.length) statement.length = mapParts(*statement.length, change);
    if (statement.value) statement.value = mapParts(*statement.value, change);
    for (Block *inner : blocksOf(statement)) mapValues(*inner, change);
  }
}

} // namespace cinch::ir
