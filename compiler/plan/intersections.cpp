// How an innermost loop intersects sparse factors. Outer loops gallop by themselves.
#include "notation/print.hpp"
#include "plan/passes.hpp"
#include "plan/storage.hpp"
#include "rewrite/algebra.hpp"

#include <fmt/format.h>

namespace cinch {
namespace {

/// Whether the site adds rows into a row workspace, and `access` has one row for each run of that producer. Lowering
/// marks such a mask once instead of merging with it.
bool isRowMask(const Site &site, const Expr &access, const Index &row) {
  const Indices outside = indicesOf(site.loopsAbove(site.lifetime()));
  return site.assign().lhs->indices == Indices{row} && !outside.empty() && uses(access, outside.back()) &&
         std::ranges::all_of(access->indices,
                             [&](const Index &index) { return index == row || contains(outside, index); });
}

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

  const Indices around = indicesOf(site.loops());
  const auto rescanned = std::ranges::find_if(sparse, [&](const Expr &access) {
    return !std::ranges::all_of(around, [&](const Index &index) { return uses(access, index); });
  });
  const Expr &side = rescanned != sparse.end() ? *rescanned : sparse.front();
  const Directive gallop =
      aimedAt(with(directiveOf("merge", wordArgument(loop.name)), "by", wordArgument("gallop")), site);
  using Intersections = Preferences::Intersections;
  if (draft.preferences.intersections == Intersections::LookUp) {
    draft.choose(aimedAt(workspaceOf(side, {loop.index}, freshName(draft.program().stmt, "w")), site),
                 fmt::format("{} is scattered, so that the other factors look it up", toString(side)));
  } else if (draft.preferences.intersections == Intersections::Gallop) {
    draft.choose(gallop, fmt::format("the factors of loop '{}' may differ much in length", loop.name));
  } else if (rescanned != sparse.end() &&
             std::ranges::none_of(sparse, [&](const Expr &access) { return isRowMask(site, access, loop.index); })) {
    draft.choose(gallop,
                 fmt::format("stepping would scan {} again on each run of loop '{}'", toString(side), loop.name));
  }
}

} // namespace

void chooseIntersections(Draft &draft) {
  if (draft.preferences.intersections == Preferences::Intersections::Step) return;
  for (const std::string &tensor : writtenTensors(draft.program().stmt))
    for (std::size_t step = 1; const auto site = findSite(draft.program().stmt, tensor, step); step++)
      chooseAt(draft, *site);
}

} // namespace cinch
