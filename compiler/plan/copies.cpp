// The workspaces and copies that follow from the loops, once those are settled.
#include "notation/print.hpp"
#include "plan/obstacles.hpp"
#include "plan/passes.hpp"
#include "plan/storage.hpp"
#include "plan/work.hpp"
#include "rewrite/algebra.hpp"
#include "rewrite/rewrites.hpp"
#include "strategy/strategy.hpp"

#include <fmt/format.h>

namespace cinch {
namespace {

/// A smaller operand stays in the cache however it is read.
constexpr Cost fewestToPack = 256;
/// How often a dense operand's entries must be read for a packed copy to pay.
constexpr Cost readsToPack = 4;

/// Makes changes until no assignment has another.
void atEverySite(Draft &draft, bool (*change)(Draft &, const Site &)) {
  while (findSite(Stmt(draft.program().stmt), [&](const Site &site) { return change(draft, site); })) continue;
}

void mendResult(Draft &draft) {
  const auto scatter = scatteredResult(draft.program());
  if (!scatter) return;
  const Directive workspace = draft.withFormat(scatter->remedy);
  draft.commit({scatter->cause + ", so it is written through a workspace", workspace,
                cinch::apply(draft.program(), workspace), false});
}

void mendReads(Draft &draft) {
  while (const auto read = readAgainstStorage(draft.program(), draft.estimates.denseIndices())) {
    const bool forced =
        std::ranges::count_if(freeIndices(read->access), [&](const Index &index) { return draft.isPinned(index); }) > 1;
    draft.commit({read->cause + ", so it is read from a transposed copy", read->remedy,
                  cinch::apply(draft.program(), read->remedy), forced});
  }
}

void orderProducer(Draft &draft, const std::string &workspace, const Indices &order, const std::string &reason) {
  const Site producer = *findSite(draft.program().stmt, workspace, 1);
  if (indicesOf(producer.loops()) != order)
    draft.choose(aimedAt(directiveOf("reorder", namesArgument(order)), producer), reason);
}

/// With `m` bound, `m := p(i)` would be tested for every `i`. A copy of the condition lists those for which it holds.
bool invertGather(Draft &draft, const Site &site) {
  const Indices loops = indicesOf(site.loops());
  const auto place = [&](const Index &index) { return std::ranges::find(loops, index); };
  for (const Expr &node : nodesOf(site.assign().rhs)) {
    const Indices levels = gatherLevels(node, draft.estimates);
    const auto isScanned = [&](const Index &index) { return place(index) > place(levels.back()); };
    if (node == site.assign().rhs || std::ranges::none_of(levels, isScanned)) continue;
    const std::string name = freshName(site.at(0), accessesOf(node).front()->name + "_inverse");
    if (!draft.choose(sparseCopy(node, levels, name, site, draft.estimates.denseIndices()),
                      fmt::format("{} cannot be solved for {}, so it is read from its inverse", toString(node),
                                  *std::ranges::find_if(levels, isScanned))))
      continue;
    orderProducer(draft, name, levels, fmt::format("the inverse takes one pass over {}", toString(node->args.front())));
    return true;
  }
  return false;
}

/// A dense operand whose slices a sparse coordinate picks is read in vectors only if each slice lies in one piece.
bool packSlices(Draft &draft, const Site &site) {
  const Program &program = draft.program();
  const Indices loops = indicesOf(site.loops());
  if (loops.size() < 3 || draft.isPinned(loops.back())) return false;
  std::vector<Expr> strided = accessesOf(site.assign().rhs);
  std::erase_if(strided, [&](const Expr &access) {
    return !program.tensors.contains(access->name) || sparseDepth(levelsOf(program, access->name)) > 0 ||
           !strides(program, access, loops.back()) || freeIndices(access) != access->indices ||
           draft.estimates.volume(access->indices) < fewestToPack;
  });
  if (strided.empty()) return false;
  const std::vector<Walk> walks = walksTo(program, draft.estimates, site, site.turns.size());
  const auto isFull = [&](const Index &index) {
    const std::size_t n = depthOf(index, loops);
    return walks[n + 1].count >= walks[n].count * draft.estimates.volume({index}) / 2;
  };
  for (const Expr &access : strided) {
    if (!isFull(loops.back()) || std::ranges::all_of(loops, isFull) ||
        walks.back().count < readsToPack * draft.estimates.volume(access->indices))
      continue;
    const std::string name = freshName(site.at(0), access->name + "_packed");
    if (!draft.choose(denseCopy(access, name, site),
                      fmt::format("loop '{}' would stride through {} again and again, so it reads a packed copy",
                                  loops.back(), toString(access))))
      continue;
    Indices order = loops;
    std::erase_if(order, [&](const Index &index) { return !uses(access, index); });
    orderProducer(draft, name, order, "the copy is written one slice after another");
    return true;
  }
  return false;
}

/// Whether the loop over the index starts anew for each row or entry of a whole matrix.
bool restartsOften(const Draft &draft, const Site &site, const Index &index) {
  const std::size_t depth = depthOf(index, indicesOf(site.loops()));
  const auto isMerged = [&](const Loop &loop) { return loop.index == index && loop.merge; };
  return depth > 0 && std::ranges::none_of(site.loops(), isMerged) &&
         walksTo(draft.program(), draft.estimates, site, site.turns.size())[depth].count >= largeRange / 2;
}

/// COO has no way to a row but a search of all its entries.
bool indexRows(Draft &draft, const Site &site) {
  const Program &program = draft.program();
  for (const Expr &access : accessesOf(site.assign().rhs)) {
    if (freeIndices(access).size() != 2 || access->indices.size() != 2 || !program.tensors.contains(access->name))
      continue;
    const Level &rows = levelsOf(program, access->name).front();
    const Index &index = access->indices[rows.mode];
    const auto picksRows = [&](const Expr &factor) {
      return factor->op == Op::Access && isSparseIn(program, factor, index) &&
             factor->indices[levelsOf(program, factor->name).front().mode] != index;
    };
    if (rows.kind != LevelKind::Coo || std::ranges::none_of(asProduct(site.assign().rhs).factors, picksRows) ||
        !restartsOften(draft, site, index))
      continue;
    const std::string name = freshName(site.at(0), access->name + "_rows");
    if (draft.choose(sparseCopy(access, access->indices, name, site, draft.estimates.denseIndices()),
                     fmt::format("each row of {} would be searched for, so it is read from a copy that lists them",
                                 toString(access))))
      return true;
  }
  return false;
}

/// A sparse vector that every row of a matrix meets would be searched once for each, so it is indexed beforehand.
bool indexVector(Draft &draft, const Site &site) {
  const Program &program = draft.program();
  for (const Expr &access : accessesOf(site.assign().rhs)) {
    if (access->indices.size() != 1 || !program.tensors.contains(access->name)) continue;
    const Index &index = access->indices.front();
    // One row for the whole call takes the vector as its mask.
    const bool masks =
        site.lifetime() > 0 && site.loopsAbove(site.lifetime()).empty() && uses(site.assign().lhs, index);
    if (!isSparseIn(program, access, index) || masks || !restartsOften(draft, site, index)) continue;
    const std::string name = freshName(site.at(0), access->name + "_indexed");
    const Directive copy = aimedAt(workspaceOf(access, {index}, name), site);
    std::optional<Program> after = draft.attempt(copy);
    if (!after) continue;
    const Strategy strategy = chooseStrategies(*after, rangesOf(*after)).at(name);
    if (!strategy.lookedUp || strategy.insideLoop) continue;
    draft.commit({fmt::format("every row would search {} anew, so they look it up in a copy", toString(access)), copy,
                  std::move(*after), false});
    return true;
  }
  return false;
}

} // namespace

void addCopies(Draft &draft) {
  mendResult(draft);
  atEverySite(draft, invertGather);
  mendReads(draft);
  if (!draft.preferences.pack) return;
  atEverySite(draft, packSlices);
  atEverySite(draft, indexRows);
  atEverySite(draft, indexVector);
}

} // namespace cinch
