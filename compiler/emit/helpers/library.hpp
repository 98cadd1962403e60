// The files of `runtime/kernel` as one list of helpers.
//
// A helper is a paragraph: text between blank lines, outside brackets and outside each `#if` that is not made of
// switches alone. A file's first comment, `#pragma once` and `#include "..."` lines are dropped.
#pragma once

#include "emit/helpers/c_text.hpp"
#include "notation/types.hpp"

#include <unordered_set>

namespace cinch {

struct HelperLine {
  std::string_view text;
  bool choosesVariant; ///< it belongs to an `#if` of switches, which may span paragraphs
};

struct HelperParagraph {
  std::vector<HelperLine> lines;
  std::vector<std::string_view> names; ///< that it mentions
  std::vector<OwnDeclaration> declarations;
  bool dependsOnDomain = false;
};

struct HelperLibrary {
  std::vector<HelperParagraph> paragraphs; ///< each after those that it uses
  /// Declared under a switch of the type, the semiring or the reduction, or in terms of a name that is.
  std::unordered_set<std::string_view> ofDomain;
};

/// `file` and what it includes, each once. `textOf` gives a file's text, which must outlive the library.
HelperLibrary readHelpers(const std::string &file, const std::function<std::string_view(const std::string &)> &textOf);

/// Those that choose a domain's variant, without `CINCH_WITH_`.
std::vector<std::string> switchesOf(const Domain &domain);
/// Those of every domain.
const std::vector<std::string> &domainSwitches();

/// What remains of each paragraph under these switches.
std::vector<std::string> resolveHelpers(const HelperLibrary &library, const std::vector<std::string> &switches);

} // namespace cinch
