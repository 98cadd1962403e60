#include "parse/values.hpp"

#include "support/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

namespace cinch {
namespace {

struct NamedFormat {
  std::string_view name;
  std::string_view letters; ///< one letter fits any order
  bool transposed = false;
};

constexpr std::array<NamedFormat, 7> namedFormats{{{"dense", "d"},
                                                   {"csr", "ds"},
                                                   {"csc", "ds", true},
                                                   {"dcsr", "ss"},
                                                   {"dcsc", "ss", true},
                                                   {"csf", "s"},
                                                   {"coo", "c"}}};

Excerpt trimmed(const Excerpt &text, std::size_t begin, std::size_t end) {
  while (begin < end && isSpace(text.text[begin])) begin++;
  while (begin < end && isSpace(text.text[end - 1])) end--;
  return text.slice(begin, end);
}

// modes = count {"," count}
std::vector<std::size_t> parseModes(const Excerpt &text, std::size_t begin) {
  std::vector<std::size_t> modes;
  while (begin <= text.text.size()) {
    const std::size_t end = std::min(text.text.find(',', begin), text.text.size());
    modes.push_back(static_cast<std::size_t>(parseCount(trimmed(text, begin, end), 0, "a mode")));
    begin = end + 1;
  }
  return modes;
}

// format = (name | {"d" | "s"}) [":" modes]
FormatName parseFormatOr(const Excerpt &text, std::vector<std::string> choices) {
  const std::size_t colon = std::min(text.text.find(':'), text.text.size());
  const Excerpt head = trimmed(text, 0, colon);
  std::string letters = lowerCase(head.text);
  FormatName format;
  format.written = {text.text, text.span()};
  const auto *named = std::find_if(namedFormats.begin(), namedFormats.end(),
                                   [&](const NamedFormat &candidate) { return candidate.name == letters; });
  if (named != namedFormats.end()) {
    letters = named->letters;
    format.anyOrder = letters.size() == 1;
    if (named->transposed) format.modes = {1, 0};
  } else if (letters == "bsr" || letters == "bcsr" || letters == "bsc" || letters == "bcsc") {
    throw UserError(head.span(), "unknown format " + quote(head.text),
                    fmt::format("a matrix of blocks is a tensor of order 4, as in B(i,j,a,b) for entry (a,b) of block "
                                "(i,j), with the format '{}'",
                                letters.ends_with('r') ? "dsdd" : "dsdd:1,0,2,3"));
  } else if (letters.find_first_not_of("ds") != std::string::npos) {
    for (const NamedFormat &candidate : namedFormats) choices.emplace_back(candidate.name);
    throw UserError(head.span(), "unknown format " + quote(head.text),
                    suggest(head.text, choices) + " (or a letter for each level: 'd' dense, 's' compressed)");
  }
  for (const char letter : letters) format.kinds.push_back(static_cast<LevelKind>(letter));
  if (colon < text.text.size()) format.modes = parseModes(text, colon + 1);
  return format;
}

} // namespace

std::size_t parseChoice(const Excerpt &text, const std::vector<std::string> &choices, std::string_view what) {
  const auto found = std::find(choices.begin(), choices.end(), lowerCase(text.text));
  if (found == choices.end())
    throw UserError(text.span(), fmt::format("unknown {} {}", what, quote(text.text)), suggest(text.text, choices));
  return static_cast<std::size_t>(found - choices.begin());
}

Type parseType(const Excerpt &text) { return parseEnum<Type>(text, typeNames, "type"); }

std::int64_t parseCount(const Excerpt &text, std::int64_t least, std::string_view what) {
  std::string_view digits = text.text;
  // Programs that write JSON often give whole numbers a point.
  if (digits.ends_with(".0")) digits.remove_suffix(2);
  std::int64_t count = 0;
  const auto [stop, status] = std::from_chars(digits.data(), digits.data() + digits.size(), count);
  if (status == std::errc::result_out_of_range)
    throw UserError(text.span(), fmt::format("{} is out of range for {}", quote(text.text), what),
                    fmt::format("write a number from {} to 2^63 - 1", least));
  if (status != std::errc() || stop != digits.data() + digits.size() || count < least)
    throw UserError(text.span(),
                    fmt::format("{} must be a whole number, {} or more, not {}", what, least, quote(text.text)),
                    "write it in plain digits");
  return count;
}

FormatName parseFormat(const Excerpt &text) { return parseFormatOr(text, {}); }

std::optional<FormatName> parseWorkspaceFormat(const Excerpt &text) {
  const std::string name = lowerCase(text.text);
  if (name == "auto" || name == "dense" || name == "hash") return std::nullopt;
  return parseFormatOr(text, {"auto", "hash"});
}

} // namespace cinch
