// Takes from `runtime/kernel` the helpers that a kernel uses, or makes one file of them all.
//
// A helper that depends on the domain exists once for each domain that it is used in. In all but the first, its name
// has the domain's suffix.
#pragma once

#include "notation/types.hpp"

#include <string>
#include <vector>

namespace cinch {

struct HelperDomain {
  Domain domain;
  std::string suffix;
};

/// Which variants of the helpers apply.
struct HelperVariants {
  std::vector<HelperDomain> domains; ///< the first has no suffix
  std::vector<std::string> switches; ///< the others that are on, without `CINCH_WITH_`
};

struct Helpers {
  std::string preamble; ///< feature macros and standard headers, which must precede any other header
  std::string definitions;
};

/// Whether the helper `name` exists once for each domain.
bool dependsOnDomain(std::string_view name);

/// What `code` uses, and what that uses in turn. A `cinch_` name that nothing defines is an internal error.
Helpers helpersFor(const std::string &code, const HelperVariants &variants);

/// Every variant of every helper. It depends on nothing but the release.
std::string sharedHelpersFile();

/// The lines with which `code` takes its helpers from that file, which is called `name`.
std::string includeSharedHelpers(const std::string &name, const std::string &code, const HelperVariants &variants);

/// All the paragraphs of one file of `runtime/kernel`.
std::string helperFile(const std::string &name);

} // namespace cinch
