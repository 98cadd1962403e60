#include "lower/vectors/widen.hpp"

#include <algorithm>

namespace cinch {
namespace {

Reduction reductionOf(const ir::Value &target) { return target.type().domain.value().reduction; }

} // namespace

LoopWidener::LoopWidener(const LaneAnalysis &analysis) : values(analysis) { body = widened(analysis.body); }

ir::Block LoopWidener::finished(Stepping stepping) const {
  static constexpr std::array macros{"CINCH_FOR_TILES", "CINCH_FOR_VECTORS", "CINCH_FOR_REGISTERS"};
  const LaneAnalysis &loop = values.loop;
  const ir::Value parts = stepping == Stepping::Registers ? 1 : ir::symbol("CINCH_PARTS");
  ir::Block before;
  ir::Block after;
  for (const ir::Value &total : loop.totals) {
    const ir::Value own = lanesOfTotal(total);
    const ir::Type type = ir::type::value(loop.domain.value());
    if (reductionOf(total) == Reduction::Sum) {
      before.push_back(ir::declare(own, ir::call(own.type(), "cinch_sums_empty", {})));
      after.push_back(ir::increment(total, ir::call(type, "cinch_sums_total", {ir::address(own), parts})));
      continue;
    }
    const char *extreme = reductionOf(total) == Reduction::Max ? "cinch_vector_greatest" : "cinch_vector_smallest";
    before.push_back(ir::declare(own, values.vectorCall("cinch_vector_of", {total})));
    after.push_back(ir::assign(total, ir::call(type, extreme, {own, parts})));
  }
  std::vector<ir::Value> args{loop.counted.variable, values.lanes, loop.counted.first, loop.counted.last};
  if (stepping == Stepping::Tiles) args.push_back(rowsToAlignWith());
  before.push_back(
      {.kind = ir::Statement::Kind::For,
       .value = ir::call(ir::type::none, {macros.at(static_cast<std::size_t>(stepping)), loop.domain}, args),
       .start = {ir::declare(loop.counted.variable), ir::declare(values.lanes)},
       .body = body});
  ir::append(before, std::move(after));
  return before;
}

ir::Value LoopWidener::lanesOfTotal(const ir::Value &total) const {
  const ir::Value own = companionOf(total, "_lanes", values.vectorType);
  return reductionOf(total) == Reduction::Sum ? values.sumsOf(own) : own;
}

ir::Block LoopWidener::widened(const ir::Block &block) {
  ir::Block out;
  for (const ir::Statement &statement : block) {
    const std::size_t first = out.size();
    widen(statement, out);
    if (out.size() == first) continue;
    out[first].comment = statement.comment;
    out[first].isWholeNest = statement.isWholeNest && out.size() == first + 1;
  }
  return out;
}

void LoopWidener::widen(const ir::Statement &statement, ir::Block &out) {
  const LaneAnalysis &loop = values.loop;
  const ir::Value &target = statement.target;
  const bool writes = statement.kind == ir::Statement::Kind::Declare || statement.kind == ir::Statement::Kind::Assign;
  if (statement.isHint && loop.varies(statement.value.value())) {
    const ir::Value &address = statement.value->args().at(0);
    if (isContiguousIn(address, loop.counted.variable))
      out.push_back(ir::evaluate({"CINCH_PREFETCH_LANES", loop.domain}, {address, values.lanes}));
  } else if (const std::optional<ir::Value> test = testThatRaises(statement)) {
    raiseFlag(statement, *test, out);
  } else if (writes && target.kind() == ir::Value::Kind::Load) {
    store(statement, out);
  } else if (writes && std::ranges::find(loop.totals, target) != loop.totals.end()) {
    addToTotal(statement, out);
  } else if (writes && loop.vectors.contains(target.variable())) {
    assignVector(statement, out);
  } else if (writes && loop.varies(target)) {
    out.push_back(ir::increment(target, values.laneCount()));
  } else {
    ir::Statement kept = statement;
    kept.body = widened(statement.body);
    kept.otherwise = widened(statement.otherwise);
    const bool isEmptied = !statement.body.empty() && kept.body.empty() && kept.otherwise.empty();
    if (!isEmptied) out.push_back(std::move(kept));
  }
}

/// An array whose rows an innermost sparse loop picks, as those are most of what the loop reads. Null if there is
/// none, or if anything needs the lanes in their order. Nor are rows rotated that a dense loop updates in turn: each
/// would wait for the masked store to the line that it shares with the one before.
ir::Value LoopWidener::rowsToAlignWith() const {
  ir::Value rows = ir::null();
  if (values.costs.gathers || values.costs.converts) return rows;
  bool updatesInTurn = false;
  ir::forEachStatement(values.loop.body, [&](const ir::Statement &inner) {
    updatesInTurn = updatesInTurn || (inner.over && !inner.over->listsEntries && updatesElements(inner.body));
    if (!inner.over || !inner.over->listsEntries || hasLoop(inner.body)) return;
    ir::forEachValue(inner.body, [&](const ir::Value &part) {
      if (part.type().isValue() && part.type().domain.value().type == values.loop.domain.value().type &&
          values.contiguousAddress(part) && part.args()[0].isVariable() && !declares(values.loop.body, part.args()[0]))
        rows = part.args()[0];
    });
  });
  return updatesInTurn ? ir::null() : rows;
}

ir::Value LoopWidener::joined(const ir::Value &target, const ir::Value &old, const ir::Value &more) const {
  if (reductionOf(target) == Reduction::Sum) return ir::operate(ir::Operator::Add, values.vectorType, {old, more});
  return ir::function(reductionOf(target) == Reduction::Max ? "max" : "min", values.loop.domain.value(), {old, more})
      .withType(values.vectorType);
}

void LoopWidener::assignVector(const ir::Statement &statement, ir::Block &out) {
  const ir::Value &target = statement.target;
  const ir::Value given = statement.value.value_or(ir::zero(target.type().domain.value()));
  const ir::Value value = values.widened(given, out);
  ir::Statement wide = statement;
  wide.increments = false;
  if (!values.loop.accumulators.contains(target.variable())) {
    wide.target = target.withType(values.vectorType);
    wide.value = statement.increments ? joined(target, wide.target, value) : value;
  } else if (const ir::Value sums = values.sumsOf(target); !statement.increments) {
    wide.target = sums;
    wide.value = given.kind() == ir::Value::Kind::Zero ? ir::call(sums.type(), "cinch_sums_empty", {})
                                                       : ir::call(sums.type(), "cinch_sums_of", {value});
  } else if (value.is(ir::Operator::Multiply)) {
    wide = ir::evaluate("cinch_sums_add_product", {ir::address(sums), value.args()[0], value.args()[1]});
  } else {
    wide = ir::evaluate("cinch_sums_add", {ir::address(sums), value});
  }
  wide.comment.clear();
  out.push_back(std::move(wide));
}

void LoopWidener::addToTotal(const ir::Statement &statement, ir::Block &out) {
  const ir::Value own = lanesOfTotal(statement.target);
  const ir::Value value = values.widened(statement.value.value(), out);
  if (reductionOf(statement.target) == Reduction::Sum)
    out.push_back(ir::evaluate("cinch_sums_take", {ir::address(own), value, values.lanes}));
  else
    out.push_back(ir::assign(
        own, values.vectorCall("cinch_vector_within", {values.lanes, joined(statement.target, own, value), own})));
}

/// Looking through the lanes is slow, so it stops once the flag is up.
void LoopWidener::raiseFlag(const ir::Statement &statement, const ir::Value &test, ir::Block &out) {
  const ir::Value mask = values.maskOf(test, out);
  const ir::Value any = ir::call(ir::type::flag, {"cinch_vector_any", values.loop.domain}, {mask, values.lanes});
  out.push_back(ir::assign(statement.target, ir::test(statement.target, ir::Operator::Or, any)));
}

void LoopWidener::store(const ir::Statement &statement, ir::Block &out) {
  const ir::Value &element = statement.target;
  const std::string reason = awkwardAccess("writes", element, values.loop.counted.variable);
  if (!element.type().isValue())
    return values.forEachLane(ir::assign(element, statement.value.value(), statement.increments), reason, out);
  const ir::Value value = values.widened(statement.value.value(), out);
  const std::optional<ir::Value> address = values.contiguousAddress(element);
  if (!address)
    return values.forEachLane(ir::assign(element, values.spilled(value, out), statement.increments), reason, out);
  const ir::Value whole = statement.increments ? joined(element, values.widened(element, out), value) : value;
  out.push_back(ir::evaluate({"cinch_vector_store", values.loop.domain}, {*address, whole, values.lanes}));
}

} // namespace cinch
