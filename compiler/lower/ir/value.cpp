#include "lower/ir/value.hpp"

#include "support/diagnostic.hpp"

#include <algorithm>

namespace cinch::ir {
namespace {

using Kind = Value::Kind;

Value make(Kind kind, Type type, std::vector<Value> args = {}, std::string text = {}) {
  return Value({.kind = kind, .type = std::move(type), .args = std::move(args), .text = std::move(text)});
}

/// As C has it: a pointer stays one, an estimate absorbs a count, and narrower integers are promoted.
Type resultOfArithmetic(const Value &left, const Value &right) {
  ensure(!left.type().isValue() && !right.type().isValue(), "a tensor's value is used as a position");
  if (left.type().pointers > 0) return left.type();
  return left.type() == type::amount || right.type() == type::amount ? type::amount : type::count;
}

Value arithmetic(const Value &left, Operator op, const Value &right) {
  return operate(op, resultOfArithmetic(left, right), {left, right});
}

} // namespace

Value::Value(std::int64_t number) : Value(Node{.kind = Kind::Integer, .type = type::count, .number = number}) {}

std::optional<Domain> Value::helperDomain() const {
  if (node->helperDomain) return node->helperDomain;
  if (type().domain) return type().domain;
  const auto typed = std::ranges::find_if(args(), [](const Value &arg) { return arg.type().domain.has_value(); });
  return typed == args().end() ? std::nullopt : typed->type().domain;
}

bool Value::operator==(const Value &other) const {
  if (node == other.node) return true;
  if (kind() != other.kind()) return false;
  if (isVariable()) return variable() == other.variable();
  return type() == other.type() && number() == other.number() && op() == other.op() && text() == other.text() &&
         args() == other.args();
}

Value Value::operator[](const Value &offset) const {
  ensure(type().pointers > 0, "only an array has elements");
  return make(Kind::Load, type().element(), {*this, offset});
}

Value Value::field(std::string name, Type type) const {
  ensure(node->type.kind == Type::Kind::Record, "only a record has fields");
  return make(Kind::Member, std::move(type), {*this}, std::move(name));
}

Value Value::withArgs(std::vector<Value> args) const {
  Node changed = *node;
  changed.args = std::move(args);
  return Value(std::move(changed));
}

Value Value::withType(Type type) const {
  Node changed = *node;
  changed.type = std::move(type);
  return Value(std::move(changed));
}

Value variable(Variable which, Type type) {
  return Value({.kind = Kind::Variable, .type = std::move(type), .variable = std::move(which)});
}

Value literal(std::string text, Type type) { return make(Kind::Literal, std::move(type), {}, std::move(text)); }
Value quoted(const std::string &text) { return literal('"' + text + '"', type::none.pointer()); }

Value symbol(const Helper &helper, Type type) {
  return Value({.kind = Kind::Symbol, .type = std::move(type), .text = helper.name, .helperDomain = helper.domain});
}

Value null() { return symbol("NULL", type::none.pointer()); }
Value zero(const Domain &domain) { return make(Kind::Zero, type::value(domain)); }
Value one(const Domain &domain) { return make(Kind::One, type::value(domain)); }

Value call(Type result, const Helper &helper, std::vector<Value> args) {
  return Value({.kind = Kind::Call,
                .type = std::move(result),
                .args = std::move(args),
                .text = helper.name,
                .helperDomain = helper.domain});
}

Value operate(Operator op, Type result, std::vector<Value> args) {
  const bool unary = op == Operator::Negate || op == Operator::Not || op == Operator::Address;
  ensure(args.size() == (unary ? 1U : 2U), "an operator has the wrong number of arguments");
  return Value({.kind = Kind::Operate, .type = std::move(result), .args = std::move(args), .op = op});
}

Value function(std::string name, const Domain &domain, std::vector<Value> args) {
  return make(Kind::Function, type::value(domain), std::move(args), std::move(name));
}

Value convert(const Type &to, const Value &arg) {
  const Type &from = arg.type();
  const bool sameNumber = to.isValue() && from.isValue() && to.domain.value().type == from.domain.value().type;
  return sameNumber || to == from ? arg : make(Kind::Convert, to, {arg});
}

Value select(const Value &condition, const Value &ifTrue, const Value &ifFalse) {
  const Value &typed = ifTrue.kind() == Kind::Integer ? ifFalse : ifTrue;
  return make(Kind::Select, typed.type() == type::index ? type::count : typed.type(), {condition, ifTrue, ifFalse});
}

Value choice(const Value &condition, const Value &ifTrue, const Value &ifFalse) {
  Domain domain = ifTrue.type().domain.value();
  domain.reduction = Reduction::Sum;
  return make(Kind::Choice, type::value(domain), {condition, ifTrue, ifFalse});
}

Value list(std::vector<Value> items) {
  if (items.empty()) items.emplace_back(0);
  return make(Kind::List, type::none, std::move(items));
}

Value countList(std::vector<Value> items) { return list(std::move(items)).withType(type::count.pointer()); }

Value address(const Value &arg) {
  if (arg.kind() == Kind::Load) return arg.args()[0] + arg.args()[1];
  return operate(Operator::Address, arg.type().pointer(), {arg});
}

Value test(const Value &left, Operator op, const Value &right) { return operate(op, type::flag, {left, right}); }
Value negation(const Value &condition) { return operate(Operator::Not, type::flag, {condition}); }

Value operator+(const Value &left, const Value &right) {
  if (left.is(0)) return right;
  return right.is(0) ? left : arithmetic(left, Operator::Add, right);
}

Value operator-(const Value &left, const Value &right) {
  return right.is(0) ? left : arithmetic(left, Operator::Subtract, right);
}

Value operator*(const Value &left, const Value &right) {
  if (left.is(0) || right.is(1)) return left;
  return left.is(1) ? right : arithmetic(left, Operator::Multiply, right);
}

Value least(const Value &a, const Value &b) { return call(type::count, "cinch_least", {a, b}); }
Value most(const Value &a, const Value &b) { return call(type::count, "cinch_most", {a, b}); }

void forEachPart(const Value &value, const std::function<void(const Value &)> &visit) {
  visit(value);
  for (const Value &arg : value.args()) forEachPart(arg, visit);
}

Value mapParts(const Value &value, const std::function<Value(const Value &)> &change) {
  if (value.args().empty()) return change(value);
  std::vector<Value> args;
  args.reserve(value.args().size());
  for (const Value &arg : value.args()) args.push_back(mapParts(arg, change));
  return change(value.withArgs(std::move(args)));
}

bool hasPart(const Value &value, const std::function<bool(const Value &)> &isWanted) {
  return isWanted(value) || std::ranges::any_of(value.args(), [&](const Value &arg) { return hasPart(arg, isWanted); });
}

bool contains(const Value &value, const Value &part) {
  return hasPart(value, [&](const Value &met) { return met == part; });
}

bool mentions(const Value &value, const Variable &variable) {
  return hasPart(value, [&](const Value &met) { return met.isVariable() && met.variable() == variable; });
}

} // namespace cinch::ir
