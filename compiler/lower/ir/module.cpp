#include "lower/ir/module.hpp"

namespace cinch::ir {

// The type alone would clash with the views, such as `cinch_vector_f32`.
std::string suffixOf(const Domain &domain) {
  std::string suffix = "_in_" + std::string(nameOf(domain.type));
  if (domain.semiring != Semiring::PlusTimes) suffix += '_' + std::string(nameOf(domain.semiring));
  if (domain.reduction != Reduction::Sum) suffix += domain.reduction == Reduction::Max ? "_max" : "_min";
  return suffix;
}

} // namespace cinch::ir
