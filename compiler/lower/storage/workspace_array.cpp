// A workspace whose entries are written all or none is a dense array and one flag.
#include "lower/storage/dense.hpp"
#include "lower/storage/workspace.hpp"

namespace cinch {

Workspace arrayWorkspace(const Produced &produced, const Scope &scope) {
  // Inside a loop that was moved around it, it is a variable. Its pattern is only the flag.
  if (scope.binds(writtenBy(produced.producer), produced.strategy.levels) || !scope.hasValues())
    return scalarWorkspace(produced, scope);

  const std::string &name = produced.name;
  const ir::Value vals = scope.valuesOf(name);
  const ir::Value flag = var::ofTensor(name, "_stored", ir::type::flag);
  Format levels = produced.strategy.levels;
  for (Level &level : levels) level.kind = LevelKind::Dense;
  const bool reused = produced.strategy.insideLoop;
  const ir::Statement clear = ir::evaluate("cinch_fill", {vals, valueCount(name, levels, scope)});

  const auto order = static_cast<std::int64_t>(levels.size());
  const ir::Value count = ir::call(ir::type::count, "cinch_volume", {order, ir::countList(produced.sizes(scope))});
  ir::Block setUp{ir::declare(vals, ir::call(vals.type(), "cinch_array", {count, ir::address(var::status())}))};
  if (reused) setUp.push_back(ir::when(vals, {clear}));
  Workspace workspace;
  workspace.beforeProducer = {ir::resource(vals, std::move(setUp), {ir::evaluate("free", {vals})}, vals),
                              ir::declare(flag, 0)};
  workspace.target = denseTarget({name, vals, 0, levels, flag, !reused});
  workspace.source = levelReader(name, levels, Condition::flag(flag));
  if (reused) workspace.afterConsumer.push_back(ir::when(flag, {clear}));
  return workspace;
}

} // namespace cinch
