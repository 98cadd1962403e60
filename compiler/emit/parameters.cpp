#include "emit/passes.hpp"

#include <set>

namespace cinch {
namespace {

template <class Item> std::vector<Item> keepOnly(const std::vector<Item> &items, const std::vector<bool> &kept) {
  std::vector<Item> rest;
  for (std::size_t n = 0; n < items.size(); n++)
    if (kept[n]) rest.push_back(items[n]);
  return rest;
}

} // namespace

void removeUnusedParameters(ir::Module &module) {
  for (ir::Function &function : module.functions) {
    if (function.isExported) continue;
    std::set<ir::Variable> mentioned;
    ir::forEachValue(function.body, [&](const ir::Value &value) {
      if (value.isVariable()) mentioned.insert(value.variable());
    });
    std::vector<bool> used;
    for (const ir::Statement &parameter : function.parameters)
      used.push_back(mentioned.contains(parameter.target.variable()));
    function.parameters = keepOnly(function.parameters, used);
    for (ir::Function &caller : module.functions)
      ir::mapValues(caller.body, [&](const ir::Value &value) {
        const bool calls = value.kind() == ir::Value::Kind::Call && value.text() == function.name;
        return calls ? value.withArgs(keepOnly(value.args(), used)) : value;
      });
  }
}

} // namespace cinch
