// The directives. Each has a file of its own, a line here and a line in the list in rewrites.cpp.
#pragma once

#include "notation/directive.hpp"

namespace cinch {

struct Rewrite {
  /// Its own keys; every directive also takes `in` and `step`.
  DirectiveSyntax syntax;
  /// Edits the program, or throws the precondition that failed.
  void (*edit)(Program &, const Directive &);
};

Rewrite reorderRewrite();
Rewrite workspaceRewrite();
Rewrite distributeRewrite();
Rewrite divideRewrite();
Rewrite parallelizeRewrite();
Rewrite splitRewrite();
Rewrite vectorizeRewrite();
Rewrite unrollRewrite();
Rewrite mergeRewrite();

inline Parameter requiredKey(std::string key, ArgumentKind kind, std::vector<std::string> choices = {}) {
  return {std::move(key), kind, true, std::move(choices)};
}

inline Parameter optionalKey(std::string key, ArgumentKind kind, std::vector<std::string> choices = {}) {
  return {std::move(key), kind, false, std::move(choices)};
}

} // namespace cinch
