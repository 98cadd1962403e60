#include "support/diagnostic.hpp"

#include "support/text.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace cinch {
namespace {

/// How many characters of a long line are shown before the caret, and from it on.
constexpr std::size_t contextBefore = 70;
constexpr std::size_t contextAfter = 50;

std::size_t characterCount(std::string_view text) {
  return text.size() - static_cast<std::size_t>(std::count_if(text.begin(), text.end(), isContinuation));
}

/// The size in bytes of the first `count` characters.
std::size_t prefixSize(std::string_view text, std::size_t count) {
  std::size_t size = 0;
  for (; count > 0 && size < text.size(); count--) size += firstCharacter(text.substr(size)).size();
  return size;
}

/// A line, cut where the caret goes.
struct Place {
  std::size_t line = 0;
  std::string_view before;
  std::string_view after;
};

Place locate(const Span &span) {
  const std::string_view text = span.source->text;
  const std::string_view head = text.substr(0, span.begin);
  const std::string_view tail = text.substr(head.size());
  return {1 + static_cast<std::size_t>(std::count(head.begin(), head.end(), '\n')), head.substr(head.rfind('\n') + 1),
          tail.substr(0, tail.find('\n'))};
}

std::string lineWithCaret(const Place &place, std::size_t markedBytes) {
  const std::size_t leading = characterCount(place.before);
  const bool fits = leading + characterCount(place.after) <= contextBefore + contextAfter;
  std::string before(place.before);
  if (!fits && leading > contextBefore) before.replace(0, prefixSize(before, leading - contextBefore), "...");
  const std::string_view after = fits ? place.after : place.after.substr(0, prefixSize(place.after, contextAfter));
  const std::size_t marked = std::max<std::size_t>(characterCount(after.substr(0, markedBytes)), 1);
  return "  " + before + std::string(after) + (after.size() < place.after.size() ? "...\n  " : "\n  ") +
         std::string(characterCount(before), ' ') + "^" + std::string(marked - 1, '~') + "\n";
}

/// Insertions, deletions, changes and swaps of neighbours.
std::size_t editDistance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> older(b.size() + 1);
  std::vector<std::size_t> old = older;
  std::vector<std::size_t> row = older;
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 1; i <= a.size(); i++) {
    std::swap(older, old);
    std::swap(old, row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); j++) {
      row[j] = std::min({old[j] + 1, row[j - 1] + 1, old[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) row[j] = std::min(row[j], older[j - 2] + 1);
    }
  }
  return row.back();
}

} // namespace

std::string render(const UserError &error) { return renderMessage("error", error.span, error.what(), error.remedy); }

std::string renderMessage(std::string_view kind, const Span &span, const std::string &cause,
                          const std::string &remedy) {
  std::string text = ": " + std::string(kind) + ": " + cause + "\n";
  if (span.source) {
    const Place place = locate(span);
    text = span.source->name + ":" + std::to_string(place.line) + ":" +
           std::to_string(characterCount(place.before) + 1) + text + lineWithCaret(place, span.end - span.begin);
  } else {
    text = "cinch" + text;
  }
  if (!remedy.empty()) text += "  " + remedy + "\n";
  return printable(text);
}

std::string suggest(std::string_view word, const std::vector<std::string> &candidates) {
  constexpr std::size_t longestCompared = 64;
  constexpr std::size_t mostListed = 20;
  const std::string typed = lowerCase(word.substr(0, longestCompared));
  const std::string *nearest = nullptr;
  // A word of one or two letters is near every other, so only its letter case is forgiven.
  std::size_t least = typed.size() / 3 + 1;
  for (const std::string &candidate : candidates) {
    const std::size_t distance = editDistance(typed, lowerCase(candidate.substr(0, longestCompared)));
    if (distance >= least) continue;
    least = distance;
    nearest = &candidate;
  }
  if (nearest != nullptr) return "did you mean " + quote(*nearest) + "?";
  if (candidates.empty()) return "there are none to choose from";
  std::string list = candidates.size() == 1 ? "the only choice is " : "the choices are ";
  for (std::size_t n = 0; n < std::min(candidates.size(), mostListed); n++)
    list += (n == 0 ? "" : ", ") + quote(candidates[n]);
  return candidates.size() > mostListed ? list + ", ..." : list;
}

} // namespace cinch
