// Other ways for an innermost loop to intersect sparse factors, for `cinch tune`. Left alone, it matches them a window
// at a time, and gallops through one that is far behind.
#include "notation/print.hpp"
#include "plan/passes.hpp"
#include "plan/storage.hpp"
#include "rewrite/algebra.hpp"

#include <fmt/format.h>

namespace cinch {
namespace {

void chooseAt(Draft &draft, const Site &site) {
  const auto *forall = site.turns.empty() ? nullptr : as<Forall>(site.turns.back().parent);
  if (forall == nullptr) return;
  const Loop &loop = forall->loop;
  if (loop.tile > 0 || loop.merge || loop.vectorize || loop.unroll > 0) return;
  std::vector<Expr> sparse = asProduct(site.assign().rhs).factors;
  std::erase_if(sparse, [&](const Expr &factor) {
    return factor->op != Op::Access || !isSparseIn(draft.program(), factor, loop.index);
  });
  if (sparse.size() < 2) return;

  using Intersections = Preferences::Intersections;
  if (draft.preferences.intersections != Intersections::LookUp) {
    const bool gallops = draft.preferences.intersections == Intersections::Gallop;
    const Directive merge = directiveOf("merge", wordArgument(loop.name));
    draft.choose(
        aimedAt(with(merge, "by", wordArgument(gallops ? "gallop" : "step")), site),
        fmt::format("the factors of loop '{}' may {} in length", loop.name, gallops ? "differ much" : "agree"));
    return;
  }
  const Indices around = indicesOf(site.loops());
  const auto rescanned = std::ranges::find_if(sparse, [&](const Expr &access) {
    return !std::ranges::all_of(around, [&](const Index &index) { return uses(access, index); });
  });
  const Expr &side = rescanned != sparse.end() ? *rescanned : sparse.front();
  draft.choose(aimedAt(workspaceOf(side, {loop.index}, freshName(draft.program().stmt, "w")), site),
               fmt::format("{} is scattered, so that the other factors look it up", toString(side)));
}

} // namespace

void chooseIntersections(Draft &draft) {
  if (draft.preferences.intersections == Preferences::Intersections::Usual) return;
  for (const std::string &tensor : writtenTensors(draft.program().stmt))
    for (std::size_t step = 1; const auto site = findSite(draft.program().stmt, tensor, step); step++)
      chooseAt(draft, *site);
}

} // namespace cinch
