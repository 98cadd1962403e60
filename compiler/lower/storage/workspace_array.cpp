// A workspace whose entries are written all or none is a dense array and one flag.
#include "lower/storage/dense.hpp"
#include "lower/storage/workspace.hpp"

namespace cinch {

Workspace arrayWorkspace(const Produced &produced, const Scope &scope) {
  // A tile of it is a variable, and its pattern is the flag.
  if (scope.lanes || !scope.hasValues()) return scalarWorkspace(produced, scope);

  const std::string &name = produced.name;
  const ir::Value vals = scope.local(name, "_vals");
  const ir::Value flag = scope.local(name, "_stored");
  Format levels = produced.strategy.levels;
  for (Level &level : levels) level.kind = LevelKind::Dense;
  const bool reused = produced.strategy.insideLoop;
  const ir::Statement clear = ir::evaluate("cinch_fill", {vals, valueCount(name, levels, scope)});

  if (produced.isNewIn(scope)) {
    Region &region = *scope.region;
    const auto order = static_cast<std::int64_t>(levels.size());
    const ir::Value count = ir::call("cinch_volume", {order, ir::countList(produced.sizes(scope))});
    region.setUp.push_back(
        ir::declare(ir::type::values, vals, ir::call("cinch_array", {count, ir::address(scope.own("status"))})));
    if (reused) region.setUp.push_back(ir::when(vals, {clear}));
    region.ready.push_back(Condition::flag(vals));
    region.tearDown.push_back(ir::evaluate("free", {vals}));
  }
  Workspace workspace;
  workspace.beforeProducer.push_back(ir::declare(ir::type::flag, flag, 0));
  workspace.target = denseTarget({name, vals, 0, levels, flag, !reused});
  workspace.source = levelReader(name, levels, Condition::flag(flag));
  if (reused) workspace.afterConsumer.push_back(ir::when(flag, {clear}));
  return workspace;
}

} // namespace cinch
