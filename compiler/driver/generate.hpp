// Entries that come from no file.
#pragma once

#include "driver/tensor.hpp"
#include "parse/data.hpp"

namespace cinch {

OwnedEntries scalarEntries(const ScalarData &scalar, const cinch_format &format);

/// Each position is stored with the probability `density`. Reals lie in (0, 1], and integers in 1 to 9, or
/// from 0 to below a `bound`.
/// The entries depend on the tensor's name, but not on its levels.
OwnedEntries randomEntries(const Word &tensor, const RandomData &random, const cinch_format &format,
                           std::optional<std::int64_t> bound = {});

} // namespace cinch
