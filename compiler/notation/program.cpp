#include "notation/program.hpp"

namespace cinch {

Type Program::typeOf(const std::string &tensor) const {
  if (const auto declared = tensors.find(tensor); declared != tensors.end()) return declared->second.type;
  const auto own = domains.find(tensor);
  return own == domains.end() ? valueType() : own->second.type.value_or(valueType());
}

Domain Program::domainOf(const std::string &tensor) const {
  const auto own = domains.find(tensor);
  if (own == domains.end()) return {typeOf(tensor), semiring, Reduction::Sum};
  return {typeOf(tensor), own->second.semiring.value_or(semiring), own->second.reduction};
}

} // namespace cinch
