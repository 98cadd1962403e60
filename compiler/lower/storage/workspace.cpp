#include "lower/storage/workspace.hpp"

#include "lower/statements.hpp"

namespace cinch {
namespace {

Workspace workspaceFor(const Produced &produced, const Scope &scope) {
  switch (produced.strategy.kind) {
  case Strategy::Kind::Scalar: return scalarWorkspace(produced, scope);
  case Strategy::Kind::Array: return arrayWorkspace(produced, scope);
  case Strategy::Kind::Marked: return markedWorkspace(produced, scope);
  case Strategy::Kind::RowSum: return rowSumWorkspace(produced, scope);
  case Strategy::Kind::Table: break;
  }
  return tableWorkspace(produced, scope);
}

} // namespace

void lowerWhere(const Where &where, const Scope &scope, ir::Block &out) {
  const std::string name = writtenBy(where.producer)->name;
  const Produced produced{where.producer, name, scope.context->strategies.at(name), scope.program().domainOf(name)};
  // `_compute` takes a masked row's pattern from the result, entry by entry.
  if (produced.strategy.feedsResult && !(produced.strategy.mask && scope.pass == Pass::Compute)) {
    lowerRowSumIntoResult(produced, where.consumer, scope, out);
    return;
  }
  Workspace workspace = workspaceFor(produced, scope);
  ir::append(out, std::move(workspace.beforeProducer));
  lowerNest(where.producer, scope.writingTo(workspace.target, name), out);

  Scope inner = scope;
  inner.sources.emplace(name, workspace.source);
  ir::Block consumer = std::move(workspace.beforeConsumer);
  descend(where.consumer, inner, consumer);
  lowerNest(where.consumer, inner, consumer);
  if (workspace.readable)
    out.push_back(ir::when(*workspace.readable, std::move(consumer)));
  else
    ir::append(out, std::move(consumer));
  ir::append(out, std::move(workspace.afterConsumer));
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
