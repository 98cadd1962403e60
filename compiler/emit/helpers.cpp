#include "emit/helpers.hpp"

#include "support/diagnostic.hpp"
#include "support/embedded.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <set>
#include <unordered_map>
#include <utility>

namespace cinch {
namespace {

using Lines = std::vector<std::string_view>;

constexpr std::string_view switchPrefix = "CINCH_WITH_";

Lines split(std::string_view text, std::string_view separator) {
  Lines parts;
  for (std::size_t end = 0; (end = text.find(separator)) != std::string_view::npos;
       text.remove_prefix(end + separator.size()))
    parts.push_back(text.substr(0, end));
  parts.push_back(text);
  return parts;
}

/// Reads helper files, each once and after those that it includes.
class Reader {
public:
  explicit Reader(std::vector<std::string> switches) : on(std::move(switches)) {}

  Lines lines;

  void read(const std::string &name) {
    if (!seen.insert(name).second) return;
    const std::string_view text = embeddedFile("kernel/" + name);
    std::vector<Branch> open;
    for (const std::string_view line : split(text.substr(text.find("*/") + 2), "\n")) {
      if (resolves(line, open) || std::ranges::any_of(open, [](const Branch &branch) { return !branch.taken; }))
        continue;
      if (!line.starts_with("#include \"")) {
        if (line != "#pragma once") lines.push_back(line);
      } else if (const std::string_view included = split(line, "\"").at(1); !included.starts_with("cinch/")) {
        read(std::string(included));
      }
    }
  }

private:
  struct Branch {
    bool isSwitch;
    bool taken;
    bool decided;
  };

  std::vector<std::string> on;
  std::set<std::string> seen;

  [[nodiscard]] bool holds(std::string_view condition) const {
    return std::ranges::any_of(split(condition, " || "), [&](std::string_view alternative) {
      return std::ranges::all_of(split(alternative, " && "), [&](std::string_view term) {
        const bool negated = term.starts_with('!');
        term.remove_prefix(negated ? 1 : 0);
        ensure(term.starts_with(switchPrefix) && isIdentifier(term), "an #if mixes switches with other conditions");
        return (std::ranges::find(on, term.substr(switchPrefix.size())) != on.end()) != negated;
      });
    });
  }

  /// Follows a conditional line, and says whether it is one of ours.
  bool resolves(std::string_view line, std::vector<Branch> &open) const {
    const std::string_view condition = line.substr(std::min(line.find(' '), line.size() - 1) + 1);
    if (line.starts_with("#if")) {
      const bool isSwitch = condition.find(switchPrefix) != std::string_view::npos;
      const bool taken = !isSwitch || holds(condition);
      open.push_back({isSwitch, taken, taken});
      return isSwitch;
    }
    if (line.starts_with("#endif")) {
      const bool isSwitch = open.back().isSwitch;
      open.pop_back();
      return isSwitch;
    }
    if (!line.starts_with("#el") || !open.back().isSwitch) return false;
    Branch &branch = open.back();
    branch.taken = !branch.decided && (line.starts_with("#else") || holds(condition));
    branch.decided = branch.decided || branch.taken;
    return true;
  }
};

std::vector<std::string> paragraphsOf(const Lines &lines) {
  std::vector<std::string> paragraphs(1);
  std::ptrdiff_t depth = 0;
  for (const std::string_view line : lines) {
    if (line.empty() && depth == 0) {
      if (!paragraphs.back().empty()) paragraphs.emplace_back();
      continue;
    }
    depth += std::ranges::count(line, '{') - std::ranges::count(line, '}');
    depth += static_cast<int>(line.starts_with("#if")) - static_cast<int>(line.starts_with("#endif"));
    paragraphs.back().append(line) += '\n';
  }
  return paragraphs;
}

/// The project's own identifiers in `code`, outside its comments.
Lines namesIn(std::string_view code) {
  Lines names;
  for (std::size_t at = 0; at < code.size();) {
    std::size_t end = at;
    while (end < code.size() && isNameCharacter(code[end])) end++;
    const std::string_view word = code.substr(at, end - at);
    if (word.starts_with("cinch_") || word.starts_with("CINCH_")) names.push_back(word);
    if (end == at) end = code[at] == '/' && code.substr(at, 2) == "/*" ? code.find("*/", at) + 2 : at + 1;
    at = end;
  }
  return names;
}

} // namespace

Helpers helpersFor(const std::string &code, const std::vector<std::string> &switches) {
  Reader reader(switches);
  reader.read("kernel.h");
  const std::vector<std::string> paragraphs = paragraphsOf(reader.lines);

  std::unordered_map<std::string_view, std::size_t> definedIn;
  for (const std::string_view name : namesIn(embeddedFile("include/cinch/tensor.h")))
    definedIn.emplace(name, paragraphs.size());
  Helpers helpers;
  std::vector<Lines> uses;
  for (const std::string &paragraph : paragraphs) {
    uses.push_back(namesIn(paragraph));
    for (const std::string_view name : uses.back()) definedIn.emplace(name, uses.size() - 1);
    if (uses.back().empty() && !paragraph.empty()) helpers.preamble += paragraph + '\n';
  }

  std::set<std::size_t> needed;
  for (Lines wanted = namesIn(code); !wanted.empty();) {
    const auto found = definedIn.find(wanted.back());
    wanted.pop_back();
    if (found != definedIn.end() && found->second < paragraphs.size() && needed.insert(found->second).second)
      wanted.insert(wanted.end(), uses[found->second].begin(), uses[found->second].end());
  }
  bool afterOneLiner = false;
  for (const std::size_t paragraph : needed) {
    const bool isOneLiner = std::ranges::count(paragraphs[paragraph], '\n') == 1;
    if (afterOneLiner && isOneLiner) helpers.definitions.pop_back();
    helpers.definitions += paragraphs[paragraph] + '\n';
    afterOneLiner = isOneLiner;
  }
  return helpers;
}

std::string helperFile(const std::string &name) {
  Reader reader({});
  reader.read(name);
  std::string text;
  for (const std::string &paragraph : paragraphsOf(reader.lines))
    if (!paragraph.empty()) text += paragraph + '\n';
  return text;
}

} // namespace cinch
