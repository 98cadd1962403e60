// A kernel's arguments, loaded from what `-i` names.
#pragma once

#include "driver/tensor.hpp"
#include "parse/data.hpp"

namespace cinch {

/// The result and then the operands, with sizes that agree. A result that does not accumulate has only its `dims`.
using Arguments = std::vector<OwnedTensor>;

/// Data without sizes of their own take them from `sizes` and from the other tensors. Zero `threads` is the default.
Arguments loadArguments(const Program &program, const std::map<std::string, DataSource> &sources, int threads);

} // namespace cinch
