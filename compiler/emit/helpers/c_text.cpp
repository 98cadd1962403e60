#include "emit/helpers/c_text.hpp"

#include "support/text.hpp"

#include <algorithm>
#include <array>

namespace cinch {
namespace {

constexpr std::size_t prefixLetters = std::string_view("cinch").size();

bool isOwnName(std::string_view word) { return word.starts_with("cinch_") || word.starts_with("CINCH_"); }

/// Takes the next word or sign off `code`, past spaces and comments. Empty at the end.
std::string_view takeToken(std::string_view &code) {
  const char *at = code.data();
  const char *const end = at + code.size();
  while (at < end && (isSpace(*at) || (*at == '/' && at + 1 < end && at[1] == '*'))) {
    const std::size_t close = *at == '/' ? code.find("*/", static_cast<std::size_t>(at + 2 - code.data())) : 0;
    at = *at != '/' ? at + 1 : close == std::string_view::npos ? end : code.data() + close + 2;
  }
  const char *stop = at;
  while (stop < end && isNameCharacter(*stop)) stop++;
  if (stop == at && at < end) stop++;
  code = {stop, end};
  return {at, stop};
}

/// Drops what comes before the next bracket, directive or comment.
void skipPlainCode(std::string_view &code) {
  static constexpr auto stops = [] {
    std::array<bool, 256> table{};
    for (const unsigned char sign : std::string_view("{}()[]#/")) table[sign] = true;
    return table;
  }();
  code = {std::ranges::find_if(code, [](unsigned char c) { return stops[c]; }), code.end()};
}

std::size_t endOfLogicalLine(std::string_view code) {
  std::size_t end = code.find('\n');
  while (end != std::string_view::npos && end > 0 && code[end - 1] == '\\') end = code.find('\n', end + 1);
  return std::min(end, code.size());
}

/// Whether a name between these two tokens, outside all brackets, is being declared.
bool standsAsDeclarator(std::string_view before, std::string_view after) {
  if (before == "}") return after == ";";
  return !before.empty() && (isNameCharacter(before.front()) || before == "*") &&
         after.find_first_of("(;[={,") != std::string_view::npos;
}

} // namespace

std::vector<std::string_view> logicalLines(std::string_view code) {
  std::vector<std::string_view> lines;
  while (!code.empty()) {
    lines.push_back(code.substr(0, endOfLogicalLine(code)));
    code.remove_prefix(std::min(lines.back().size() + 1, code.size()));
  }
  return lines;
}

std::vector<std::string_view> ownNamesIn(std::string_view code) {
  std::vector<std::string_view> names;
  while (!code.empty()) {
    // Searching for the underscore of each prefix is several times as fast as taking every token.
    const std::string_view plain = code.substr(0, code.find("/*"));
    for (std::size_t at = 0; (at = plain.find('_', at)) != std::string_view::npos; at++) {
      const std::size_t first = at - std::min(at, prefixLetters);
      std::string_view rest = plain.substr(first);
      if (isOwnName(rest) && (first == 0 || !isNameCharacter(plain[first - 1]))) names.push_back(takeToken(rest));
    }
    code.remove_prefix(std::min(code.find("*/", plain.size() + 2), code.size()));
    code.remove_prefix(std::min<std::size_t>(2, code.size()));
  }
  return names;
}

std::vector<OwnDeclaration> ownDeclarationsIn(std::string_view code) {
  std::vector<OwnDeclaration> declarations;
  std::string_view before;
  int depth = 0;
  bool inEnum = false;
  while (!code.empty()) {
    if (depth > (inEnum ? 1 : 0)) skipPlainCode(code);
    const std::string_view token = takeToken(code);
    if (token == "#") {
      std::string_view line = code.substr(0, endOfLogicalLine(code));
      code.remove_prefix(line.size());
      if (takeToken(line) != "define") continue;
      if (const std::string_view name = takeToken(line); isOwnName(name)) declarations.push_back({name, true});
      continue;
    }
    if (token == "{" || token == "(" || token == "[") depth++;
    if (token == "}" || token == ")" || token == "]") depth--;
    if (depth == 0 && (token == "enum" || token == "}" || token == ";")) inEnum = token == "enum";
    if (depth <= 1 && isOwnName(token)) {
      std::string_view rest = code;
      if (depth == 0 ? standsAsDeclarator(before, takeToken(rest)) : inEnum && (before == "{" || before == ","))
        declarations.push_back({token, false});
    }
    before = token;
  }
  return declarations;
}

std::string withSuffix(std::string_view code, const std::string &suffix,
                       const std::function<bool(std::string_view)> &wanted) {
  std::string text;
  const char *copied = code.data();
  for (const std::string_view name : ownNamesIn(code)) {
    if (!wanted(name)) continue;
    text.append(copied, name.data() + name.size()) += suffix;
    copied = name.data() + name.size();
  }
  return text.append(copied, code.data() + code.size());
}

} // namespace cinch
