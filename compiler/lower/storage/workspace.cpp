#include "lower/storage/workspace.hpp"

#include "lower/statements.hpp"
#include "notation/dependence.hpp"

#include <algorithm>

namespace cinch {
namespace {

Workspace workspaceFor(const Produced &produced, const Scope &scope) {
  switch (produced.strategy.kind) {
  case Strategy::Kind::Scalar: return scalarWorkspace(produced, scope);
  case Strategy::Kind::Array: return arrayWorkspace(produced, scope);
  case Strategy::Kind::Marked: return markedWorkspace(produced, scope);
  case Strategy::Kind::RowSum: return rowSumWorkspace(produced, scope);
  case Strategy::Kind::List: return listWorkspace(produced, scope);
  case Strategy::Kind::Blocks: throw InternalError("a sum of blocks is made outside the result");
  case Strategy::Kind::Table: break;
  }
  return tableWorkspace(produced, scope);
}

} // namespace

Produced producedBy(const Where &where, const Scope &scope) {
  const std::string name = writtenBy(where.producer)->name;
  return {where.producer, name, scope.context->strategies.at(name), scope.program().domainOf(name)};
}

void lowerWhere(const Where &where, const Scope &scope, ir::Block &out) {
  if (scope.context->lowersWhere && scope.context->lowersWhere(where, scope, out)) return;
  const Produced produced = producedBy(where, scope);
  const Strategy &strategy = produced.strategy;
  // `_compute` takes a masked row's pattern from the result, entry by entry.
  const bool drains = strategy.feedsResult && !(strategy.isMasked() && scope.pass == Pass::Compute);
  if (strategy.kind == Strategy::Kind::Blocks)
    lowerBlocksIntoResult(produced, where.consumer, scope, out);
  else if (strategy.kind == Strategy::Kind::RowSum && drains)
    lowerRowSumIntoResult(produced, where.consumer, scope, out);
  else
    lowerWorkspace(where, scope, out,
                   [&](const Scope &inner, ir::Block &block) { lowerNest(where.consumer, inner, block); });
}

void lowerWorkspace(const Where &where, const Scope &scope, ir::Block &out, const Emit &consume) {
  const Produced produced = producedBy(where, scope);
  Scope producing = scope;
  if (!scope.hasValues() && valuesAreTested(scope.program(), produced.name)) producing.pass = Pass::Fused;
  Workspace workspace = workspaceFor(produced, producing);
  ir::append(out, std::move(workspace.beforeProducer));
  if (workspace.target) lowerNest(where.producer, producing.writingTo(workspace.target, produced.name), out);
  ir::append(out, std::move(workspace.afterProducer));

  Scope inner = scope;
  inner.sources.emplace(produced.name, workspace.source);
  ir::Block consumer = std::move(workspace.beforeConsumer);
  descend(where.consumer, inner, consumer);
  consume(inner, consumer);
  if (workspace.readable)
    out.push_back(ir::when(*workspace.readable, std::move(consumer)));
  else
    ir::append(out, std::move(consumer));
  ir::append(out, std::move(workspace.afterConsumer));
}

void WholeRows::write(const Expr &lhs, const ir::Value & /*value*/, bool /*increments*/, const Scope & /*scope*/,
                      ir::Block & /*out*/) const {
  throw InternalError("a single entry is added to '" + lhs->name + "', which takes rows");
}

std::shared_ptr<const Target> WholeRows::forThread(const Stmt &loop, const Scope & /*scope*/,
                                                   ir::Block & /*out*/) const {
  throw InternalError("the row '" + writtenBy(loop)->name + "' is filled by threads");
}

void readAsRow(const Produced &produced, const ir::Value &record, const ir::Value &length, const Scope &scope,
               Workspace &workspace) {
  const ir::Value vals = scope.valuesOf(produced.name);
  ir::append(workspace.beforeConsumer,
             {ir::defineArray(var::pos(produced.name, 0), {0, ir::convert(ir::type::index, length)}),
              ir::define(var::crd(produced.name, 0), record.field("crd", ir::type::indices)),
              ir::define(vals, record.field("vals", vals.type()))});
  reportEarly(produced, record, workspace.beforeConsumer);
  workspace.source = levelReader(produced.name, produced.strategy.levels);
}

ir::Value threadsForCopy(const std::string &operand, const Scope &scope) {
  const bool isThreaded = std::ranges::any_of(statementsOf(scope.program().stmt), [](const Stmt &stmt) {
    return as<Forall>(stmt) && as<Forall>(stmt)->loop.parallel;
  });
  const ir::Value entries = var::count(operand, scope.program().tensors.at(operand).format.size() - 1);
  return isThreaded ? ir::call(ir::type::flag, "cinch_threads", {ir::convert(ir::type::amount, entries)}) : 1;
}

Condition allRangesFilled(const std::set<Index> &indices, const Scope &scope) {
  std::vector<Condition> tests;
  const Ranges &ranges = scope.context->ranges;
  for (const Index &index : indices) {
    const std::size_t range = ranges.ofIndex.at(index);
    if (ranges.all[range].fixed.value_or(0) == 0)
      tests.push_back(Condition::test("range " + std::to_string(range),
                                      ir::test(scope.sizeOfRange(range), ir::Operator::Greater, 0)));
  }
  return Condition::all(tests);
}

std::vector<ir::Value> Produced::sizes(const Scope &scope) const {
  std::vector<ir::Value> values;
  for (const Level &level : strategy.levels) values.push_back(scope.sizeOf(name, level.mode));
  return values;
}

ir::Value Produced::storage() const {
  if (strategy.asked == WorkspaceFormat::Kind::Dense) return ir::symbol("CINCH_ARRAY");
  return ir::symbol(strategy.asked == WorkspaceFormat::Kind::Hash ? "CINCH_HASH" : "CINCH_ANY");
}

ir::Statement report(const ir::Value &failure) {
  return ir::evaluate("cinch_report", {ir::address(var::status()), failure});
}

void reportEarly(const Produced &produced, const ir::Value &record, ir::Block &out) {
  if (!produced.strategy.insideLoop) out.push_back(report(record.field("status", ir::type::status)));
}

} // namespace cinch
