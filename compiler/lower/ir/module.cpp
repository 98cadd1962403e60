#include "lower/ir/module.hpp"

namespace cinch::ir {

std::string suffixOf(const Domain &domain) {
  std::string suffix = '_' + std::string(nameOf(domain.type));
  if (domain.semiring != Semiring::PlusTimes) suffix += '_' + std::string(nameOf(domain.semiring));
  if (domain.reduction != Reduction::Sum) suffix += domain.reduction == Reduction::Max ? "_max" : "_min";
  return suffix;
}

} // namespace cinch::ir
