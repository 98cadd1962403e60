#include "rewrite/rewrites.hpp"

#include "notation/recurrence.hpp"
#include "rewrite/directives.hpp"
#include "rewrite/equivalences.hpp"
#include "rewrite/nesting.hpp"

#include <algorithm>

namespace cinch {
namespace {

const std::vector<Rewrite> &rewrites() {
  static const std::vector<Rewrite> all{
      reorderRewrite(), workspaceRewrite(), distributeRewrite(), divideRewrite(), parallelizeRewrite(),
      splitRewrite(),   vectorizeRewrite(), unrollRewrite(),     mergeRewrite(),
  };
  return all;
}

} // namespace

const std::vector<DirectiveSyntax> &directiveSyntax() {
  static const std::vector<DirectiveSyntax> all = [] {
    std::vector<DirectiveSyntax> syntaxes;
    for (const Rewrite &rewrite : rewrites()) {
      syntaxes.push_back(rewrite.syntax);
      syntaxes.back().push_back(optionalKey("in", ArgumentKind::Name));
      syntaxes.back().push_back(optionalKey("step", ArgumentKind::Count));
      syntaxes.back().push_back(optionalKey("stage", ArgumentKind::Count));
    }
    return syntaxes;
  }();
  return all;
}

Program apply(const Program &program, const Directive &directive) {
  const auto rewrite = std::ranges::find_if(
      rewrites(), [&](const Rewrite &known) { return known.syntax.front().key == directive.name; });
  ensure(rewrite != rewrites().end(), "the parser lets only known directives through");
  Program rewritten = program;
  rewrite->edit(rewritten, directive);
  rewritten.stmt = settleIncrements(rewritten.stmt, rewritten.accumulates);
  settleRecurrence(rewritten, program, directive.span);
  checkNesting(rewritten, directive.span);
  return rewritten;
}

} // namespace cinch
