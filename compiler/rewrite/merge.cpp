// `merge`: how a loop intersects compressed levels.
#include "rewrite/directives.hpp"
#include "rewrite/equivalences.hpp"
#include "rewrite/scope.hpp"

#include <fmt/format.h>

namespace cinch {
namespace {

/// Leaves alone the loops of that name with nothing to intersect, such as the one that empties a workspace.
void merge(Program &program, const Directive &directive) {
  const std::vector<Word> &names = directive.find("merge")->words;
  const MergeBy by = directive.find("by")->words.front().text == "gallop" ? MergeBy::Gallop : MergeBy::Step;
  bool obeyed = false;
  program.stmt = editLoops(program.stmt, directive, names, [&](Loop loop, const Stmt &body) {
    if (loop.tile == 0 && mayIntersect(body, loop.index)) {
      loop.merge = by;
      obeyed = true;
    }
    return makeForall(std::move(loop), body);
  });
  if (!obeyed)
    throw UserError(names.front().span, fmt::format("loop '{}' intersects nothing", names.front().text),
                    "name a loop over the coordinates of two or more sparse factors");
}

} // namespace

Rewrite mergeRewrite() {
  return {{requiredKey("merge", ArgumentKind::Name), requiredKey("by", ArgumentKind::Choice, {"step", "gallop"})},
          merge};
}

} // namespace cinch
