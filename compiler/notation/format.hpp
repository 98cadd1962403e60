// How a tensor is stored: a kind and a mode for each level.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace cinch {

inline constexpr std::size_t maxOrder = 8;

/// A format is either COO at every level or at none.
enum class LevelKind : char { Dense = 'd', Compressed = 's', Coo = 'c' };

struct Level {
  LevelKind kind = LevelKind::Dense;
  std::size_t mode = 0;
  bool operator==(const Level &) const = default;
};

/// The levels, outermost first.
using Format = std::vector<Level>;

/// `order` levels of one kind, with the modes in their own order.
Format uniformFormat(LevelKind kind, std::size_t order);

/// How many levels there are down to the last that is not dense; zero for a dense tensor.
std::size_t sparseDepth(const Format &format);

/// As a schedule file would name it: `csr`, `dense`, `sds:2,0,1`.
std::string toString(const Format &format);

} // namespace cinch
