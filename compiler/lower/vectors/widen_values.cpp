#include "lower/vectors/widen_values.hpp"

#include <algorithm>

namespace cinch {
namespace {

using ValueKind = ir::Value::Kind;

/// As `vector_operations.h` has them.
bool hasVectorForm(const ir::Value &value, Type type) {
  if (value.kind() == ValueKind::Operate) return value.op() != ir::Operator::Divide || isReal(type);
  const std::string &name = value.text();
  if (isReal(type) || name == "conj") return true;
  if (name == "min" || name == "max") return !isComplex(type);
  return isInteger(type) && (name == "abs" || name == "sign");
}

std::string reasonFor(const ir::Value &value, const LaneAnalysis &loop) {
  if (value.type() == ir::type::flag) return "compares values of another type";
  const std::string type(nameOf(loop.domain.value().type));
  if (value.kind() == ValueKind::Function) return "calls " + value.text() + ", which has no vector form for " + type;
  if (value.is(ir::Operator::Divide)) return "divides, which has no vector form for " + type;
  if (value.kind() == ValueKind::Load) return awkwardAccess("reads", value, loop.counted.variable);
  if (value.kind() == ValueKind::Convert) return reasonFor(value.args()[0], loop);
  const bool tests = value.kind() == ValueKind::Select || value.kind() == ValueKind::Choice;
  return tests ? "tests each entry" : "computes with coordinates";
}

} // namespace

std::string awkwardAccess(const std::string &verb, const ir::Value &element, const ir::Value &variable) {
  const ir::Value &array = element.args()[0];
  const std::optional<ir::Value> stride = strideOf(element.args()[1], variable);
  const std::string what = verb + ' ' + (array.isVariable() ? array.variable().name : "values");
  if (!stride) return what + " at scattered places";
  return stride->is(0) || stride->is(1) ? what + " one by one" : what + " with a stride";
}

ValueWidener::ValueWidener(const LaneAnalysis &analysis)
    : loop(analysis), vectorType(ir::type::value(analysis.domain.value()).widened()),
      lanes(analysis.counted.own("_lanes", ir::type::record("cinch_lanes"))), lane(analysis.counted.own("_lane")) {}

ir::Value ValueWidener::vectorCall(const std::string &helper, std::vector<ir::Value> args) const {
  return ir::call(vectorType, helper, std::move(args));
}

ir::Value ValueWidener::sumsOf(const ir::Value &variable) const {
  return variable.withType(ir::type::record("cinch_sums", loop.domain));
}

ir::Value ValueWidener::widened(const ir::Value &value, ir::Block &out) {
  if (value.type().lanes == ir::Lanes::Tile) return value;
  if (!loop.varies(value)) return vectorCall("cinch_vector_of", {value});
  if (const std::optional<ir::Value> vector = inRegisters(value, out)) return *vector;
  const ir::Value array = newArray(out);
  forEachLane(ir::assign(array[lane], value), reasonFor(value, loop), out);
  return vectorCall("cinch_vector_load", {array, lanes});
}

std::optional<ir::Value> ValueWidener::inRegisters(const ir::Value &value, ir::Block &out) {
  const Domain &domain = loop.domain.value();
  if (!value.type().isValue() || value.type().domain.value().type != domain.type) return std::nullopt;
  switch (value.kind()) {
  case ValueKind::Variable:
    if (!loop.accumulators.contains(value.variable())) return value.withType(vectorType);
    return vectorCall("cinch_sums_read", {ir::address(sumsOf(value))});
  case ValueKind::Load: return loaded(value);
  case ValueKind::Convert: return converted(value);
  case ValueKind::Select: return chosen(value);
  case ValueKind::Choice:
    return vectorCall("cinch_vector_choose",
                      {maskOf(value.args()[0], out), widened(value.args()[1], out), widened(value.args()[2], out)});
  case ValueKind::Operate:
  case ValueKind::Function: break;
  default: return std::nullopt;
  }
  if (value.type().domain != domain || !hasVectorForm(value, domain.type)) return std::nullopt;
  std::vector<ir::Value> args;
  for (const ir::Value &arg : value.args()) args.push_back(widened(arg, out));
  if (isSlowCall(value)) costs.callsFunctions = true;
  return value.withArgs(std::move(args)).withType(vectorType);
}

std::optional<ir::Value> ValueWidener::contiguousAddress(const ir::Value &element) const {
  if (element.kind() != ValueKind::Load || loop.varies(element.args()[0])) return std::nullopt;
  const ir::Value &offset = element.args()[1];
  for (const ir::Value &counter : loop.counters)
    if (isContiguousIn(offset, counter) && !loop.varies(replaced(offset, counter, 0))) return ir::address(element);
  return std::nullopt;
}

std::optional<ir::Value> ValueWidener::loaded(const ir::Value &element) {
  if (const auto address = contiguousAddress(element)) return vectorCall("cinch_vector_load", {*address, lanes});
  const ir::Value &offset = element.args()[1];
  std::optional<ir::Value> coordinate;
  ir::forEachPart(offset, [&](const ir::Value &part) {
    if (part.type() == ir::type::index && contiguousAddress(part)) coordinate = part;
  });
  if (!coordinate || !isContiguousIn(offset, *coordinate)) return std::nullopt;
  // A negative shift would point before the array.
  const bool subtracts = ir::hasPart(offset, [](const ir::Value &part) { return part.is(ir::Operator::Subtract); });
  const ir::Value start = element.args()[0] + replaced(offset, *coordinate, 0);
  if (subtracts || loop.varies(start)) return std::nullopt;
  costs.gathers = true;
  return vectorCall("cinch_vector_gather", {start, ir::address(*coordinate), lanes});
}

std::optional<ir::Value> ValueWidener::converted(const ir::Value &value) {
  const Domain &to = loop.domain.value();
  const ir::Value &arg = value.args()[0];
  const bool isTested = arg.is(ir::Operator::NotEqual) && arg.args()[1].is(0);
  const ir::Value &element = isTested ? arg.args()[0] : arg;
  const std::optional<ir::Value> address = contiguousAddress(element);
  const bool isMark = element.type() == ir::type::mark;
  if (!address || !(isMark || element.type().isValue())) return std::nullopt;
  const Type from = isMark ? Type::Bool : element.type().domain.value().type;
  const bool losesNothing = isComplex(to.type) || (!isComplex(from) && (isReal(to.type) || !isReal(from)));
  const bool fits = isTested           ? to.holdsTruths() && !isComplex(from)
                    : to.holdsTruths() ? from == Type::Bool
                                       : losesNothing;
  if (!fits) return std::nullopt;
  costs.converts = true;
  return vectorCall("cinch_vector_from_" + std::string(nameOf(from)), {*address, lanes});
}

/// The branch that is not taken must not be read, so neither may need code before it.
std::optional<ir::Value> ValueWidener::chosen(const ir::Value &select) {
  if (loop.varies(select.args()[0])) return std::nullopt;
  ir::Block before;
  const ir::Value ifTrue = widened(select.args()[1], before);
  const ir::Value ifFalse = widened(select.args()[2], before);
  return before.empty() ? std::optional(ir::select(select.args()[0], ifTrue, ifFalse)) : std::nullopt;
}

ir::Value ValueWidener::maskOf(const ir::Value &test, ir::Block &out) {
  static constexpr std::array relations{"less", "at_most", "greater", "at_least", "equal", "unequal"};
  const Domain &domain = loop.domain.value();
  const std::vector<ir::Value> &args = test.args();
  if (comparesIn(test, domain.type)) {
    const auto number = static_cast<std::size_t>(test.op()) - static_cast<std::size_t>(ir::Operator::Less);
    return vectorCall(std::string("cinch_vector_") + relations.at(number),
                      {widened(args[0], out), widened(args[1], out)});
  }
  if (test.is(ir::Operator::Not)) return vectorCall("cinch_vector_not", {maskOf(args[0], out)});
  if (test.is(ir::Operator::Both) || test.is(ir::Operator::Either))
    return vectorCall(test.is(ir::Operator::Both) ? "cinch_vector_both" : "cinch_vector_either",
                      {maskOf(args[0], out), maskOf(args[1], out)});
  return maskOf(ir::test(ir::convert(ir::type::value(domain), test), ir::Operator::NotEqual, 0), out);
}

ir::Value ValueWidener::newArray(ir::Block &out) {
  const std::string number = ++arrays == 1 ? "" : std::to_string(arrays);
  ir::Value array = loop.counted.own("_values" + number, ir::type::value(loop.domain.value()).pointer());
  out.push_back(ir::declareArray(array, ir::symbol({"CINCH_TILE", loop.domain})));
  return array;
}

ir::Value ValueWidener::spilled(const ir::Value &vector, ir::Block &out) {
  const ir::Value array = newArray(out);
  out.push_back(ir::evaluate("cinch_vector_store", {array, vector, lanes}));
  return array[lane];
}

void ValueWidener::forEachLane(const ir::Statement &statement, const std::string &reason, ir::Block &out) {
  if (costs.byLane.empty()) costs.byLane = reason;
  ir::Block body{statement};
  ir::mapValues(body, [&](const ir::Value &part) {
    if (!part.isVariable() || !loop.varies(part)) return part;
    return part.type().isValue() ? spilled(widened(part, out), out).withType(part.type()) : part + lane;
  });
  out.push_back(ir::counting(lane, 0, laneCount(), std::move(body)));
}

} // namespace cinch
