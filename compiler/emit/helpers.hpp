// Takes from `runtime/kernel` the helpers that a kernel uses.
//
// A helper is a paragraph: top-level text between blank lines, outside braces and `#if`. It defines the `cinch_` and
// `CINCH_` names that first appear in it. `#if` lines made of `CINCH_WITH_` switches, `!`, `&&` and `||` are resolved
// here; a file's first comment, `#pragma once` and `#include "..."` lines are dropped.
#pragma once

#include <string>
#include <vector>

namespace cinch {

struct Helpers {
  std::string preamble; ///< feature macros and standard headers, which must precede any other header
  std::string definitions;
};

/// What `code` uses, and what that uses in turn. `switches` are those that are on, without `CINCH_WITH_`.
Helpers helpersFor(const std::string &code, const std::vector<std::string> &switches);

/// All the paragraphs of one file of `runtime/kernel`.
std::string helperFile(const std::string &name);

} // namespace cinch
