// `split`: `forall j: S` becomes `forall j0 j1: S`, where `j0` steps over tiles and `j1` over one tile.
#include "rewrite/directives.hpp"
#include "rewrite/nesting.hpp"
#include "rewrite/scope.hpp"

#include <fmt/format.h>

#include <limits>

namespace cinch {
namespace {

constexpr std::int64_t maxTile = std::numeric_limits<std::int32_t>::max();

void checkNames(const Program &program, const Directive &directive) {
  const Argument &into = *directive.find("into");
  if (into.words.size() != 2)
    throw UserError(into.span, fmt::format("a loop splits into two, not {}", into.words.size()),
                    R"(name the loop over tiles and then the loop within a tile, such as ["j0", "j1"])");
  checkDistinct(into.words, "into");
  for (const Word &name : into.words) checkFree(program.stmt, name);
}

void split(Program &program, const Directive &directive) {
  checkNames(program, directive);
  const std::vector<Word> &into = directive.find("into")->words;
  const Argument &by = *directive.find("by");
  program.stmt = editLoops(program.stmt, directive, directive.find("split")->words, [&](Loop inner, const Stmt &body) {
    refuseRecurrence(inner, "split", directive.span);
    const std::int64_t stride = std::max<std::int64_t>(inner.tile, 1);
    if (by.count > maxTile / stride)
      throw UserError(by.span, fmt::format("a tile holds at most {} coordinates", maxTile), "split by less");
    Loop outer = loopOver(inner.index);
    outer.name = into[0].text;
    outer.tile = by.count * stride;
    outer.provisional = inner.provisional;
    outer.span = inner.span;
    std::swap(outer.parallel, inner.parallel);
    inner.name = into[1].text;
    return makeForall(std::move(outer), makeForall(std::move(inner), body));
  });
}

} // namespace

Rewrite splitRewrite() {
  return {{requiredKey("split", ArgumentKind::Name), requiredKey("into", ArgumentKind::Names),
           requiredKey("by", ArgumentKind::Count)},
          split};
}

} // namespace cinch
