// Draining a row sum: under its mask if it has one, into the result or for its consumer to walk.
#include "lower/loops/loops.hpp"
#include "lower/storage/append.hpp"
#include "lower/storage/fiber.hpp"
#include "lower/storage/row_sum.hpp"

namespace cinch {
namespace {

/// The sorted columns that a sum keeps or drops.
struct MaskRow {
  ir::Value crd = ir::null();
  ir::Value vals = ir::null();
  ir::Value count;
};

/// The loop that writes the product of the masks, or the union of what the complements drop.
Stmt maskLoop(const Produced &produced) {
  const Strategy &strategy = produced.strategy;
  Expr row = strategy.masks.empty() ? nullptr : productOf(strategy.masks);
  for (const Expr &exclusion : strategy.exclusions) {
    const Expr &inner = exclusion->args[0];
    const Expr dropped = isCondition(inner->op) ? inner : productOf({makeStored(inner), makeNot(exclusion)});
    row = row ? makeBinary(Op::Add, row, dropped) : dropped;
  }
  const Expr lhs = writtenBy(produced.producer);
  return makeForalls({lhs->indices[strategy.levels.front().mode]}, makeAssign(lhs, row, false));
}

MaskRow storedMaskOf(const Produced &produced, const Scope &scope) {
  const Strategy &strategy = produced.strategy;
  const auto row = rowOf(strategy.storedMask, scope);
  if (!row) return {};
  const Interval entries = row->extent(scope);
  const bool hasValues = scope.hasValues() && !strategy.masks.empty() && strategy.masks.front() == strategy.storedMask;
  return {row->level.crd + entries.first, hasValues ? scope.valuesOf(row->tensor) + entries.first : ir::null(),
          entries.last - entries.first};
}

/// Stages the mask unless a tensor holds it as it is.
MaskRow maskOf(const Produced &produced, const Scope &scope, ir::Block &out) {
  const Strategy &strategy = produced.strategy;
  if (!strategy.isMasked()) return {};
  if (strategy.storedMask) return storedMaskOf(produced, scope);
  const Stmt loop = maskLoop(produced);
  if (scope.pass == Pass::Bound) return {.count = tripBound(*as<Forall>(loop), scope)};
  const ir::Value list = produced.record("cinch_list", "_mask");
  Scope staging = scope.writingTo(nullptr, produced.name);
  if (strategy.masks.empty()) staging.pass = Pass::Assemble;
  ir::Block nest;
  startList(list, nest);
  fillList(list, loop, strategy.levels.front(), "_mask", staging, nest);
  reportEarly(produced, list, nest);
  out.push_back(commentedNest(loop, std::move(nest), scope));
  return {list.field("crd", ir::type::indices),
          staging.hasValues() ? list.field("vals", scope.valuesOf(produced.name).type()) : ir::null(),
          list.field("size", ir::type::count)};
}

/// What follows the producer.
class Drain {
public:
  Drain(const Produced &workspace, const Scope &scope, ir::Block &out)
      : produced(workspace), sum(ir::address(accumulatorOf(workspace))), mask(maskOf(workspace, scope, out)) {
    if (produced.strategy.terms.empty()) out.push_back(ir::evaluate("cinch_rowsum_seal", {sum}));
  }

  /// How many entries it needs room for.
  [[nodiscard]] ir::Value bound(const Scope &scope) const {
    return produced.strategy.masks.empty() ? rowSumBound(produced, scope) : mask.count;
  }

  /// Writes the entries to `crd` and `vals`, and gives their number.
  [[nodiscard]] ir::Value into(const ir::Value &crd, const ir::Value &values, bool sorted, const Scope &scope) const {
    const ir::Value vals = scope.hasValues() ? values : ir::null();
    if (!produced.strategy.masks.empty())
      return ir::call(ir::type::count, "cinch_rowsum_drain_masked", {sum, mask.crd, mask.vals, mask.count, crd, vals});
    if (!produced.strategy.exclusions.empty())
      return ir::call(ir::type::count, "cinch_rowsum_drain_outside", {sum, mask.crd, mask.count, crd, vals});
    return ir::call(ir::type::count, sorted ? "cinch_rowsum_drain" : "cinch_rowsum_drain_unsorted", {sum, crd, vals});
  }

private:
  const Produced &produced;
  ir::Value sum;
  MaskRow mask;
};

} // namespace

Workspace rowSumWorkspace(const Produced &produced, const Scope &scope) {
  const ir::Value sum = accumulatorOf(produced);
  const ir::Value length = var::ofTensor(produced.name, "_length", ir::type::count);
  Workspace workspace;
  beginRowSum(produced, scope, workspace.beforeProducer);
  workspace.target = rowSumTarget(produced);
  const Drain drain(produced, scope, workspace.afterProducer);
  workspace.readable = ir::call(ir::type::flag, "cinch_rowsum_buffer", {ir::address(sum), drain.bound(scope)});
  const ir::Value vals = sum.field("vals", scope.valuesOf(produced.name).type());
  workspace.beforeConsumer.push_back(
      ir::define(length, drain.into(sum.field("crd", ir::type::indices), vals, true, scope)));
  readAsRow(produced, sum, length, scope, workspace);
  return workspace;
}

void lowerRowSumIntoResult(const Produced &produced, const Stmt &consumer, const Scope &scope, ir::Block &out) {
  beginRowSum(produced, scope, out);
  lowerNest(produced.producer, scope.writingTo(rowSumTarget(produced), produced.name), out);
  const Drain drain(produced, scope, out);
  ir::Block copy;
  writeFiber(writtenBy(consumer), drain.bound(scope), scope, copy, [&](const Scope &open, ir::Block &body) {
    const Fiber fiber(open);
    const ir::Value crd = fiber.crd + fiber.position;
    const ir::Value vals = fiber.vals + fiber.position;
    if (open.pass == Pass::Compute)
      body.push_back(ir::evaluate("cinch_rowsum_gather",
                                  {ir::address(accumulatorOf(produced)), crd, fiber.end - fiber.position, vals}));
    else
      body.push_back(ir::increment(fiber.position, drain.into(crd, vals, !leavesResultUnsorted(*open.context), open)));
  });
  out.push_back(commentedNest(consumer, std::move(copy), scope));
}

} // namespace cinch
