#include "emit/helpers/shared_file.hpp"

#include "emit/helpers/conditionals.hpp"
#include "support/embedded.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace cinch {
namespace {

bool isPreamble(const HelperParagraph &paragraph) {
  return paragraph.names.empty() && !paragraph.dependsOnDomain &&
         std::ranges::none_of(paragraph.lines, &HelperLine::choosesVariant) &&
         paragraph.lines.back().text.starts_with('#');
}

/// The names that depend on the domain. One may be both, on different processors.
struct DomainNames {
  std::set<std::string_view> macros;
  std::set<std::string_view> others;
};

DomainNames domainNamesOf(const HelperLibrary &library) {
  DomainNames names;
  for (const HelperParagraph &paragraph : library.paragraphs)
    for (const auto &[name, isMacro] : paragraph.declarations)
      if (paragraph.dependsOnDomain) (isMacro ? names.macros : names.others).insert(name);
  return names;
}

std::string partOf(const HelperLibrary &library, bool ofDomain, const DomainNames &names) {
  std::string text;
  for (const HelperParagraph &paragraph : library.paragraphs) {
    const bool belongs = paragraph.dependsOnDomain == ofDomain && !isPreamble(paragraph);
    for (const auto &[line, choosesVariant] : paragraph.lines) {
      if (belongs && line.starts_with("#define"))
        for (const OwnDeclaration &macro : ownDeclarationsIn(line))
          if (names.others.contains(macro.name)) text += fmt::format("#undef {}\n", macro.name);
      if (belongs || choosesVariant) text.append(line) += '\n';
    }
    text += '\n';
  }
  return withoutEmptyBranches(text);
}

} // namespace

std::string preambleOf(const HelperLibrary &library) {
  std::string text;
  for (const HelperParagraph &paragraph : library.paragraphs) {
    if (!isPreamble(paragraph)) continue;
    for (const HelperLine &line : paragraph.lines) text.append(line.text) += '\n';
    text += '\n';
  }
  return text;
}

std::string sharedFileOf(const HelperLibrary &library) {
  DomainNames names = domainNamesOf(library);
  const std::string common = partOf(library, false, names);
  const std::string typed = partOf(library, true, names);
  std::string renames;
  std::string resets;
  for (const std::string_view name : names.others) renames += fmt::format("#define {0} CINCH_SUFFIXED({0})\n", name);
  names.macros.merge(names.others);
  for (const std::string_view name : names.macros) resets += fmt::format("#undef {}\n", name);
  for (const std::string &name : domainSwitches()) resets += fmt::format("#undef {}{}\n", switchPrefix, name);

  std::string text(embeddedFile("kernel/shared.h.in"));
  const auto fill = [&](std::string_view mark, const std::string &part) {
    text.replace(text.find(mark), mark.size() + 1, part);
  };
  fill("@RESETS@", resets);
  fill("@TYPED@", typed);
  fill("@RENAMES@", renames);
  fill("@COMMON@", preambleOf(library) + std::string(embeddedFile("include/cinch/tensor.h")) + '\n' + common);
  return text;
}

} // namespace cinch
