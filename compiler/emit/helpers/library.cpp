#include "emit/helpers/library.hpp"

#include "emit/helpers/conditionals.hpp"
#include "support/diagnostic.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <set>
#include <utility>

namespace cinch {
namespace {

bool isMadeOfSwitches(std::string_view line) {
  std::size_t letters = 0;
  for (const std::string_view name : ownNamesIn(line)) letters += name.starts_with(switchPrefix) ? name.size() : 0;
  const std::string_view condition = line.substr(std::min(line.find(' '), line.size()));
  return static_cast<std::size_t>(std::ranges::count_if(condition, isNameCharacter)) == letters;
}

bool namesDomainSwitch(std::string_view line) {
  return std::ranges::any_of(ownNamesIn(line), [](std::string_view name) {
    return name.starts_with(switchPrefix) && std::ranges::count(domainSwitches(), name.substr(switchPrefix.size())) > 0;
  });
}

/// Cuts files into paragraphs.
class ParagraphCutter {
public:
  explicit ParagraphCutter(const std::function<std::string_view(const std::string &)> &source) : textOf(source) {}

  std::vector<HelperParagraph> paragraphs;

  void read(const std::string &file) {
    if (!seen.insert(file).second) return;
    const std::string_view text = textOf(file);
    for (const std::string_view line : logicalLines(text.substr(text.find("*/") + 2))) {
      constexpr std::string_view include = "#include \"";
      if (line.starts_with(include)) {
        ensure(open.empty(), file + " includes a helper file inside an #if");
        const std::string included(line.substr(include.size(), line.rfind('"') - include.size()));
        finishParagraph();
        if (!included.starts_with("cinch/")) read(included);
      } else if (line.empty() && brackets == 0 && std::ranges::all_of(open, &Chain::isOfSwitches)) {
        finishParagraph();
      } else if (line != "#pragma once") {
        add(line);
      }
    }
    ensure(open.empty() && brackets == 0, file + " leaves a bracket or an #if open");
    finishParagraph();
  }

private:
  struct Chain {
    bool choosesVariant; ///< it began with switches alone
    bool isOfSwitches;   ///< and has had nothing else so far
    bool isOfDomain;
    std::ptrdiff_t brackets;
  };

  const std::function<std::string_view(const std::string &)> &textOf;
  std::set<std::string> seen;
  std::vector<Chain> open;
  std::ptrdiff_t brackets = 0;
  HelperParagraph current;

  void add(std::string_view line) {
    bool choosesVariant = false;
    if (isConditional(line)) {
      const bool isOfSwitches = isMadeOfSwitches(line);
      if (line.starts_with("#if")) open.push_back({isOfSwitches, true, false, brackets});
      ensure(!open.empty(), "a helper file has #else or #endif without #if");
      Chain &chain = open.back();
      choosesVariant = chain.choosesVariant;
      chain.isOfSwitches = chain.isOfSwitches && isOfSwitches;
      chain.isOfDomain = chain.isOfDomain || namesDomainSwitch(line);
      if (line.starts_with("#el")) brackets = chain.brackets;
      if (line.starts_with("#endif")) open.pop_back();
    } else {
      for (const char c : line) brackets += static_cast<int>(c == '{') - static_cast<int>(c == '}');
    }
    current.lines.push_back({line, choosesVariant});
    if (!open.empty() && std::ranges::any_of(open, &Chain::isOfDomain)) current.dependsOnDomain = true;
  }

  void finishParagraph() {
    if (current.lines.empty()) return;
    const std::string_view last = current.lines.back().text;
    const std::string_view text(current.lines.front().text.data(), last.data() + last.size());
    current.names = ownNamesIn(text);
    std::erase_if(current.names, [](std::string_view name) { return name.starts_with(switchPrefix); });
    current.declarations = ownDeclarationsIn(text);
    paragraphs.push_back(std::exchange(current, {}));
  }
};

void spreadDependence(HelperLibrary &library) {
  for (std::size_t found = 1; found > 0;) {
    found = 0;
    for (HelperParagraph &paragraph : library.paragraphs) {
      paragraph.dependsOnDomain = paragraph.dependsOnDomain || std::ranges::any_of(paragraph.names, [&](auto name) {
                                    return library.ofDomain.contains(name);
                                  });
      if (!paragraph.dependsOnDomain) continue;
      for (const OwnDeclaration &declaration : paragraph.declarations)
        found += library.ofDomain.insert(declaration.name).second ? 1 : 0;
    }
  }
}

bool isOnlyComment(std::string_view text) { return text.starts_with("/*") && text.find("*/") + 3 == text.size(); }

} // namespace

HelperLibrary readHelpers(const std::string &file, const std::function<std::string_view(const std::string &)> &textOf) {
  ParagraphCutter cutter(textOf);
  cutter.read(file);
  HelperLibrary library{std::move(cutter.paragraphs), {}};
  spreadDependence(library);
  return library;
}

std::vector<std::string> switchesOf(const Domain &domain) {
  std::vector<std::string> switches{upperCase(nameOf(domain.type)), upperCase(nameOf(domain.semiring))};
  if (domain.reduction != Reduction::Sum)
    switches.emplace_back(domain.reduction == Reduction::Max ? "MAX_OF" : "MIN_OF");
  return switches;
}

const std::vector<std::string> &domainSwitches() {
  static const std::vector<std::string> all = [] {
    std::vector<std::string> switches{"MAX_OF", "MIN_OF"};
    for (const std::string_view name : typeNames) switches.push_back(upperCase(name));
    for (const std::string_view name : semiringNames) switches.push_back(upperCase(name));
    return switches;
  }();
  return all;
}

std::vector<std::string> resolveHelpers(const HelperLibrary &library, const std::vector<std::string> &switches) {
  ConditionalResolver resolver(switches);
  std::vector<std::string> texts;
  std::string text;
  for (const HelperParagraph &paragraph : library.paragraphs) {
    for (const HelperLine &line : paragraph.lines) resolver.follow(line.text, text);
    // A comment above an `#if` goes with the branch that is taken, which may be paragraphs away.
    texts.push_back(isOnlyComment(text) ? "" : std::exchange(text, {}));
  }
  return texts;
}

} // namespace cinch
