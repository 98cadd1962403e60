#include "emit/helpers.hpp"

#include "emit/helpers/conditionals.hpp"
#include "emit/helpers/library.hpp"
#include "emit/helpers/shared_file.hpp"
#include "support/diagnostic.hpp"
#include "support/embedded.hpp"

#include <algorithm>
#include <set>
#include <unordered_map>

namespace cinch {
namespace {

std::string_view embeddedHelpers(const std::string &file) { return embeddedFile("kernel/" + file); }

const HelperLibrary &allHelpers() {
  static const HelperLibrary library = readHelpers("kernel.h", embeddedHelpers);
  return library;
}

/// The helpers as they read in one domain, and which of them are needed there.
struct Selection {
  std::string suffix;
  std::vector<std::string> texts;
  std::unordered_multimap<std::string_view, std::size_t> declaredIn;
  std::set<std::size_t> needed;
};

std::string directivesOf(std::string_view text) {
  std::string directives;
  for (const std::string_view line : logicalLines(text))
    if (line.starts_with('#') && !line.starts_with("#include")) directives.append(line) += '\n';
  return directives;
}

class Selector {
public:
  /// With `macrosOnly`, a helper is only its `#define` lines.
  Selector(const HelperVariants &variants, bool macrosOnly) {
    selections.reserve(variants.domains.size());
    for (const auto &[domain, suffix] : variants.domains) {
      std::vector<std::string> switches = switchesOf(domain);
      switches.insert(switches.end(), variants.switches.begin(), variants.switches.end());
      Selection &selection = selections.emplace_back(Selection{suffix, resolveHelpers(allHelpers(), switches), {}, {}});
      for (std::size_t n = 0; n < selection.texts.size(); n++) {
        if (macrosOnly) selection.texts[n] = directivesOf(selection.texts[n]);
        for (const OwnDeclaration &declaration : ownDeclarationsIn(selection.texts[n]))
          selection.declaredIn.emplace(declaration.name, n);
      }
    }
  }

  std::vector<Selection> selections;

  /// Takes the helper that a kernel calls `name`, if there is one.
  bool want(std::string_view name) {
    if (take(name, 0)) return true;
    for (std::size_t domain = 1; domain < selections.size(); domain++) {
      const std::string &suffix = selections[domain].suffix;
      if (!name.ends_with(suffix)) continue;
      const std::string_view base = name.substr(0, name.size() - suffix.size());
      if (dependsOnDomain(base) && take(base, domain)) return true;
    }
    return false;
  }

  /// What is needed in the domains from `first` on.
  [[nodiscard]] std::string definitions(std::size_t first) const {
    std::string text;
    bool afterOneLiner = false;
    for (std::size_t domain = first; domain < selections.size(); domain++) {
      const Selection &selection = selections[domain];
      for (const std::size_t n : selection.needed) {
        const std::string helper = withoutEmptyBranches(selection.texts[n]);
        const bool isOneLiner = std::ranges::count(helper, '\n') == 1;
        if (afterOneLiner && isOneLiner) text.pop_back();
        text += (domain == 0 ? helper : withSuffix(helper, selection.suffix, dependsOnDomain)) + '\n';
        afterOneLiner = isOneLiner;
      }
    }
    return text;
  }

private:
  bool take(std::string_view name, std::size_t domain) {
    if (!dependsOnDomain(name)) domain = 0;
    Selection &selection = selections[domain];
    const auto [first, last] = selection.declaredIn.equal_range(name);
    for (auto found = first; found != last; ++found)
      if (selection.needed.insert(found->second).second)
        for (const std::string_view used : ownNamesIn(selection.texts[found->second])) take(used, domain);
    return first != last;
  }
};

Selector selectFor(const std::string &code, const HelperVariants &variants) {
  std::set<std::string_view> given;
  for (const std::string_view text : {std::string_view(code), embeddedFile("include/cinch/tensor.h")})
    for (const OwnDeclaration &declaration : ownDeclarationsIn(text)) given.insert(declaration.name);
  Selector selector(variants, false);
  for (const std::string_view name : ownNamesIn(code))
    if (given.insert(name).second && !selector.want(name))
      throw InternalError("the kernel uses " + std::string(name) + ", which no helper defines");
  return selector;
}

std::string switchLines(const std::vector<std::string> &switches) {
  std::string lines;
  for (const std::string &name : switches) lines.append("#define ").append(switchPrefix).append(name) += " 1\n";
  return lines;
}

} // namespace

bool dependsOnDomain(std::string_view name) { return allHelpers().ofDomain.contains(name); }

Helpers helpersFor(const std::string &code, const HelperVariants &variants) {
  return {preambleOf(allHelpers()), selectFor(code, variants).definitions(0)};
}

std::string sharedHelpersFile() { return sharedFileOf(allHelpers()); }

std::string includeSharedHelpers(const std::string &name, const std::string &code, const HelperVariants &variants) {
  const Selector used = selectFor(code, variants);
  const std::string include = "#include \"" + name + "\"\n";
  std::string text = switchLines(variants.switches);
  // The first domain comes last, so that its macros stay defined.
  for (std::size_t n = 1; n < variants.domains.size(); n++) {
    const auto &[domain, suffix] = variants.domains[n];
    if (used.selections[n].needed.empty()) continue;
    text.append(switchLines(switchesOf(domain))).append("#define CINCH_SUFFIXED(name) name##").append(suffix) += '\n';
    text += include + '\n';
  }
  text += switchLines(switchesOf(variants.domains.front().domain)) + include;
  if (variants.domains.size() == 1) return text;

  // The preprocessor cannot give a macro another name, so the kernel gets its own copy of those.
  Selector macros(variants, true);
  for (const std::string_view wanted : ownNamesIn(code)) macros.want(wanted);
  const std::string copies = macros.definitions(1);
  return copies.empty() ? text : text + '\n' + copies.substr(0, copies.size() - 1);
}

std::string helperFile(const std::string &name) {
  std::string text;
  for (const std::string &paragraph : resolveHelpers(readHelpers(name, embeddedHelpers), {}))
    if (!paragraph.empty()) text += paragraph + '\n';
  return text;
}

} // namespace cinch
