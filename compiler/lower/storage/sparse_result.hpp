// A sparse result. The loops reach its entries in order, so it is written a fiber at a time, by appending.
#pragma once

#include "lower/target.hpp"

namespace cinch {

/// For a pass that builds the pattern. `finish` names the helper that hands what was built to the result.
std::shared_ptr<const Target> sparseResultToBuild(std::string finish);

/// For `_compute`.
std::shared_ptr<const Target> assembledSparseResult();

} // namespace cinch
