// A row that one loop writes in order needs no index and no sort.
#include "lower/storage/append.hpp"
#include "lower/storage/workspace.hpp"

namespace cinch {
namespace {

class ListTarget final : public WholeRows {
public:
  ListTarget(ir::Value variable, Level only) : list(std::move(variable)), level(only) {}

  bool enter(const Stmt &stmt, const Scope &scope, ir::Block &out) const override {
    if (as<Forall>(stmt)) fillList(list, stmt, level, "_list", scope, out);
    return as<Forall>(stmt) != nullptr;
  }

private:
  ir::Value list;
  Level level;
};

} // namespace

Workspace listWorkspace(const Produced &produced, const Scope &scope) {
  if (produced.strategy.shadowed) return shadowWorkspace(produced, scope);
  const ir::Value list = produced.record("cinch_list");
  Workspace workspace;
  startList(list, workspace.beforeProducer);
  workspace.target = std::make_shared<ListTarget>(list, produced.strategy.levels.front());
  readAsRow(produced, list, list.field("size", ir::type::count), scope, workspace);
  return workspace;
}

} // namespace cinch
