#include "notation/format.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace cinch {

Format uniformFormat(LevelKind kind, std::size_t order) {
  Format format;
  for (std::size_t mode = 0; mode < order; mode++) format.push_back({kind, mode});
  return format;
}

std::size_t sparseDepth(const Format &format) {
  std::size_t depth = format.size();
  while (depth > 0 && format[depth - 1].kind == LevelKind::Dense) depth--;
  return depth;
}

std::string toString(const Format &format) {
  std::string letters;
  std::vector<std::size_t> modes;
  for (const Level &level : format) {
    letters += static_cast<char>(level.kind);
    modes.push_back(level.mode);
  }
  const bool inOrder = std::ranges::is_sorted(modes);
  if (letters == "ds") return inOrder ? "csr" : "csc";
  if (letters == "ss") return inOrder ? "dcsr" : "dcsc";
  if (inOrder && sparseDepth(format) == 0) return "dense";
  if (inOrder && format.size() > 2 && format == uniformFormat(LevelKind::Compressed, format.size())) return "csf";
  if (format.front().kind == LevelKind::Coo) letters = "coo";
  return inOrder ? letters : fmt::format("{}:{}", letters, fmt::join(modes, ","));
}

} // namespace cinch
