// Which indices and modes must have the same size.
#pragma once

#include "notation/program.hpp"

namespace cinch {

struct Range {
  Index name; ///< the first index, in printed order, that has this range
  std::optional<std::int64_t> fixed;
};

struct Ranges {
  std::vector<Range> all;
  std::map<Index, std::size_t> ofIndex;
  std::map<std::string, std::vector<std::size_t>> ofTensor; ///< by mode; workspaces too
};

/// Indices that share a tensor's mode share a range. Ranges are numbered by the modes of the result and then of the
/// operands, so that a schedule does not renumber them. Refuses a range that has no size, or two.
Ranges rangesOf(const Program &program);

} // namespace cinch
