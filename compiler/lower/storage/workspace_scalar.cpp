// A workspace with one entry is a variable, and a flag that says whether it was written.
#include "lower/storage/cell.hpp"
#include "lower/storage/workspace.hpp"
#include "lower/values/presence.hpp"

namespace cinch {

Workspace scalarWorkspace(const Produced &produced, const Scope &scope) {
  const ir::Value variable = var::ofTensor(produced.name, "", ir::type::value(produced.domain));
  Workspace workspace;
  workspace.beforeProducer.push_back(declareCell(variable));
  StoredFlag flag;
  if (!as<Assign>(produced.producer) || !presenceOf(produced.producer, scope).isAlways()) {
    flag = var::ofTensor(produced.name, "_stored", ir::type::flag);
    workspace.beforeProducer.push_back(ir::declare(*flag, 0));
  }
  workspace.target = cellTarget(variable, flag);
  workspace.source = cellReader(variable, flag ? Condition::flag(*flag) : Condition::always());
  return workspace;
}

} // namespace cinch
