#include "emit/helpers.hpp"
#include "emit/passes.hpp"

#include <algorithm>

namespace cinch {
namespace {

class Suffixer {
public:
  Suffixer(ir::Module &whole, const Domain &ofKernel) : module(whole), usual(ofKernel) {}

  void rename(ir::Block &block) {
    ir::mapValues(block, [&](const ir::Value &value) { return renamed(value); });
  }

private:
  ir::Module &module;
  Domain usual;

  std::string nameIn(const std::optional<Domain> &given, const std::string &name) {
    const Domain domain = given.value_or(usual);
    if (domain == module.domains.front() || !dependsOnDomain(name)) return name;
    if (std::ranges::find(module.domains, domain) == module.domains.end()) module.domains.push_back(domain);
    return name + ir::suffixOf(domain);
  }

  ir::Value renamed(const ir::Value &value) {
    ir::Type type = value.type();
    if (type.kind == ir::Type::Kind::Record) type.record = nameIn(type.domain, type.record);
    if (value.kind() == ir::Value::Kind::Call)
      return ir::call(type, nameIn(value.helperDomain(), value.text()), value.args());
    if (value.kind() == ir::Value::Kind::Symbol) return ir::symbol(nameIn(value.helperDomain(), value.text()), type);
    return type == value.type() ? value : value.withType(type);
  }
};

} // namespace

void separateDomains(ir::Module &module) {
  for (ir::Record &record : module.records) Suffixer(module, module.domains.front()).rename(record.fields);
  for (ir::Function &function : module.functions) {
    Suffixer names(module, function.domain.value_or(module.domains.front()));
    names.rename(function.parameters);
    names.rename(function.body);
  }
}

} // namespace cinch
