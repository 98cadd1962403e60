#include "support/diff.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

namespace cinch {
namespace {

using Lines = std::span<const std::string_view>;

constexpr std::size_t contextLines = 3;

struct Edit {
  char mark; ///< ' ', '-' or '+'
  std::string_view line;
};

/// Each keeps its newline.
std::vector<std::string_view> linesOf(std::string_view text) {
  std::vector<std::string_view> lines;
  while (!text.empty()) {
    lines.push_back(text.substr(0, std::min(text.find('\n'), text.size()) + 1));
    text.remove_prefix(lines.back().size());
  }
  return lines;
}

void append(std::vector<Edit> &edits, char mark, Lines lines) {
  for (const std::string_view line : lines) edits.push_back({mark, line});
}

/// Keeps a longest common subsequence, or nothing where its table would be too large.
void appendChanges(std::vector<Edit> &edits, Lines a, Lines b) {
  constexpr std::size_t largestTable = std::size_t{1} << 26;
  const std::size_t width = b.size() + 1;
  std::size_t i = 0;
  std::size_t j = 0;
  if ((a.size() + 1) * width <= largestTable) {
    std::vector<std::uint16_t> table((a.size() + 1) * width);
    const auto common = [&](std::size_t x, std::size_t y) -> std::uint16_t & { return table[x * width + y]; };
    for (std::size_t x = a.size(); x-- > 0;)
      for (std::size_t y = b.size(); y-- > 0;)
        common(x, y) = a[x] == b[y] ? common(x + 1, y + 1) + 1 : std::max(common(x + 1, y), common(x, y + 1));
    while (i < a.size() && j < b.size()) {
      const char mark = a[i] == b[j] ? ' ' : common(i + 1, j) >= common(i, j + 1) ? '-' : '+';
      edits.push_back({mark, mark == '+' ? b[j] : a[i]});
      if (mark != '+') i++;
      if (mark != '-') j++;
    }
  }
  append(edits, '-', a.subspan(i));
  append(edits, '+', b.subspan(j));
}

std::vector<Edit> editsBetween(Lines a, Lines b) {
  const Lines head(a.begin(), std::mismatch(a.begin(), a.end(), b.begin(), b.end()).first);
  a = a.subspan(head.size());
  b = b.subspan(head.size());
  const Lines tail(std::mismatch(a.rbegin(), a.rend(), b.rbegin(), b.rend()).first.base(), a.end());
  std::vector<Edit> edits;
  append(edits, ' ', head);
  appendChanges(edits, a.first(a.size() - tail.size()), b.first(b.size() - tail.size()));
  append(edits, ' ', tail);
  return edits;
}

/// `start,count` in the file that lacks the lines marked `absent`.
std::string rangeOf(std::span<const Edit> edits, std::size_t begin, std::size_t end, char absent) {
  const auto count = [&](std::span<const Edit> part) {
    return std::count_if(part.begin(), part.end(), [&](const Edit &edit) { return edit.mark != absent; });
  };
  const auto inside = count(edits.subspan(begin, end - begin));
  return fmt::format("{},{}", count(edits.first(begin)) + (inside > 0 ? 1 : 0), inside);
}

} // namespace

std::string unifiedDiff(const std::string &name, std::string_view before, std::string_view after) {
  if (before == after) return {};
  const std::vector<Edit> edits = editsBetween(linesOf(before), linesOf(after));
  std::string diff = fmt::format("--- {0}\t(on disk)\n+++ {0}\t(generated)\n", name);
  for (std::size_t first = 0; first < edits.size(); first++) {
    if (edits[first].mark == ' ') continue;
    std::size_t last = first;
    for (std::size_t next = first; next < edits.size() && next <= last + 2 * contextLines + 1; next++)
      if (edits[next].mark != ' ') last = next;
    const std::size_t begin = first - std::min(first, contextLines);
    const std::size_t end = std::min(last + contextLines + 1, edits.size());
    diff += fmt::format("@@ -{} +{} @@\n", rangeOf(edits, begin, end, '+'), rangeOf(edits, begin, end, '-'));
    for (std::size_t n = begin; n < end; n++)
      diff += fmt::format("{}{}{}", edits[n].mark, edits[n].line,
                          edits[n].line.ends_with('\n') ? "" : "\n\\ No newline at end of file\n");
    first = last;
  }
  return diff;
}

} // namespace cinch
