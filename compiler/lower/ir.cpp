#include "lower/ir.hpp"

#include "support/diagnostic.hpp"

#include <iterator>

namespace cinch::ir {
namespace {

Statement make(Statement::Kind kind, std::optional<Value> value, Block body = {}) {
  return {kind, {}, {}, std::move(value), {}, {}, std::move(body), {}, {}};
}

} // namespace

Value::Value(std::int64_t number) : Value(Kind::Constant, std::to_string(number)) {}

Value::Value(Kind kind, std::string text, std::vector<Value> args)
    : node(std::make_shared<const Node>(Node{kind, std::move(text), std::move(args)})) {}

bool Value::is(std::int64_t number) const { return kind() == Kind::Constant && text() == std::to_string(number); }

Value Value::operator[](const Value &offset) const { return {Kind::Subscript, "", {*this, offset}}; }
Value Value::dot(const std::string &field) const { return {Kind::Member, "." + field, {*this}}; }
Value Value::arrow(const std::string &field) const { return {Kind::Member, "->" + field, {*this}}; }

Value name(std::string text) { return {Value::Kind::Name, std::move(text)}; }
Value constant(std::string text) { return {Value::Kind::Constant, std::move(text)}; }
Value quoted(const std::string &text) { return constant('"' + text + '"'); }
Value call(std::string function, std::vector<Value> args) {
  return {Value::Kind::Call, std::move(function), std::move(args)};
}
Value prefix(std::string op, const Value &arg) { return {Value::Kind::Prefix, std::move(op), {arg}}; }
Value binary(const Value &left, std::string op, const Value &right) {
  return {Value::Kind::Binary, std::move(op), {left, right}};
}
Value select(const Value &condition, const Value &ifTrue, const Value &ifFalse) {
  return {Value::Kind::Select, "", {condition, ifTrue, ifFalse}};
}
Value cast(std::string type, const Value &arg) { return {Value::Kind::Cast, std::move(type), {arg}}; }
Value list(std::vector<Value> items) {
  if (items.empty()) items.emplace_back(0);
  return {Value::Kind::List, "", std::move(items)};
}
Value address(const Value &arg) {
  return arg.kind() == Value::Kind::Subscript ? arg.args()[0] + arg.args()[1] : prefix("&", arg);
}
Value countList(std::vector<Value> items) { return cast("const int64_t[]", list(std::move(items))); }

Value operator+(const Value &left, const Value &right) {
  if (left.is(0)) return right;
  return right.is(0) ? left : binary(left, "+", right);
}

Value operator-(const Value &left, const Value &right) { return right.is(0) ? left : binary(left, "-", right); }

Value operator*(const Value &left, const Value &right) {
  if (left.is(0) || right.is(1)) return left;
  return left.is(1) ? right : binary(left, "*", right);
}

Statement declare(std::string type, const Value &variable, std::optional<Value> initial) {
  const Value &declared = variable.kind() == Value::Kind::Subscript ? variable.args()[0] : variable;
  ensure(declared.kind() == Value::Kind::Name, "only a name can be declared");
  Statement statement = make(Statement::Kind::Declare, std::move(initial));
  statement.text = std::move(type);
  statement.target = variable;
  return statement;
}

Statement assign(const Value &target, const Value &value, std::string op) {
  ensure(target.kind() == Value::Kind::Name || target.kind() == Value::Kind::Subscript,
         "only a variable or an element can be assigned");
  Statement statement = make(Statement::Kind::Assign, value);
  statement.text = std::move(op);
  statement.target = target;
  return statement;
}

Statement evaluate(std::string function, std::vector<Value> args) {
  return make(Statement::Kind::Evaluate, call(std::move(function), std::move(args)));
}

Statement returning(const Value &value) { return make(Statement::Kind::Return, value); }
Statement breaking() { return make(Statement::Kind::Break, {}); }
Statement when(const Value &condition, Block body) { return make(Statement::Kind::If, condition, std::move(body)); }

Statement loop(Block start, std::optional<Value> condition, Statement step, Block body) {
  Statement statement = make(Statement::Kind::For, std::move(condition), std::move(body));
  statement.start = std::move(start);
  statement.step.push_back(std::move(step));
  return statement;
}

Statement counting(const Value &variable, const Value &first, const Value &last, Block body, const Value &step) {
  return loop({declare(type::count, variable, first)}, binary(variable, "<", last), assign(variable, step, "+="),
              std::move(body));
}

Statement whileLoop(const Value &condition, Block body) {
  return make(Statement::Kind::While, condition, std::move(body));
}
Statement doWhile(Block body, const Value &condition) {
  return make(Statement::Kind::DoWhile, condition, std::move(body));
}
Statement braces(Block body) { return make(Statement::Kind::Braces, {}, std::move(body)); }

const std::string &declaredName(const Statement &declaration) {
  const Value &declared = declaration.target;
  return (declared.kind() == Value::Kind::Subscript ? declared.args()[0] : declared).text();
}

void append(Block &block, Block more) {
  block.insert(block.end(), std::make_move_iterator(more.begin()), std::make_move_iterator(more.end()));
}

} // namespace cinch::ir
