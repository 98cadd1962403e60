#pragma once

#include "harness/kernel.hpp"

namespace cinch::bench {

/// The baseline for MTTKRP: the paper's loop nest, with a workspace for each inner level and a rank known at run time.
/// `factors` has a dense matrix for each of the CSF tensor's levels after the first.
Job paperMttkrp(const Tensor &tensor, const Operands &factors);

} // namespace cinch::bench
