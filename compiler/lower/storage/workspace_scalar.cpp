// A workspace with one entry is a variable, and a flag that says whether it was written.
#include "lower/presence.hpp"
#include "lower/storage/cell.hpp"
#include "lower/storage/workspace.hpp"

namespace cinch {

Workspace scalarWorkspace(const Produced &produced, const Scope &scope) {
  const ir::Value variable = scope.local(produced.name);
  Workspace workspace;
  workspace.beforeProducer.push_back(declareCell(variable, scope));
  StoredFlag flag;
  if (!as<Assign>(produced.producer) || !presenceOf(produced.producer, scope).isAlways()) {
    flag = scope.local(produced.name, "_stored");
    workspace.beforeProducer.push_back(ir::declare(ir::type::flag, *flag, 0));
  }
  workspace.target = cellTarget(variable, flag);
  workspace.source = cellReader(variable, flag ? Condition::flag(*flag) : Condition::always());
  return workspace;
}

} // namespace cinch
