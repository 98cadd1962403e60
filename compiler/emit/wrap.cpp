#include "emit/print_c.hpp"

#include <algorithm>

namespace cinch {
namespace {

/// The space to break at: the last that fits among those nested least, so that a line ends between arguments.
std::size_t breakPoint(std::string_view text, std::size_t room) {
  std::size_t best = text.find(' ', room);
  int bestScore = 0;
  int depth = 0;
  for (std::size_t at = 0; at <= room; at++) {
    depth += static_cast<int>(text[at] == '(' || text[at] == '[' || text[at] == '{') -
             static_cast<int>(text[at] == ')' || text[at] == ']' || text[at] == '}');
    if (text[at] != ' ' || at < room / 3) continue;
    const int score = 2 * depth + static_cast<int>(text[at - 1] != ',');
    if (best >= room || score <= bestScore) {
      best = at;
      bestScore = score;
    }
  }
  return best;
}

} // namespace

std::string wrapped(const std::string &text, const std::string &first, const std::string &rest) {
  std::string lines;
  std::string_view left = text;
  for (const std::string *lead = &first;; lead = &rest) {
    const std::size_t room = lineWidth - std::min(lead->size(), lineWidth / 2);
    const std::size_t end = left.size() <= room ? std::string_view::npos : breakPoint(left, room);
    lines += *lead + std::string(left.substr(0, end)) + '\n';
    if (end == std::string_view::npos) return lines;
    left.remove_prefix(end + 1);
  }
}

} // namespace cinch
