// A kernel's arguments, loaded from what `-i` names.
#pragma once

#include "driver/tensor.hpp"
#include "parse/data.hpp"

namespace cinch {

/// The results and then the operands, with sizes that agree. A result that does not come in filled has only its `dims`.
using Arguments = std::vector<OwnedTensor>;

using Results = std::vector<OwnedTensor>;

/// Data without sizes of their own take them from `sizes` and from the other tensors. Zero `threads` is the default.
Arguments loadArguments(const Routine &routine, const Data &data, int threads);

} // namespace cinch
