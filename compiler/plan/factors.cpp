#include "plan/factors.hpp"

#include "plan/storage.hpp"
#include "rewrite/algebra.hpp"
#include "strategy/strategy.hpp"

namespace cinch {
namespace {

using Dependences = std::map<std::string, std::set<Index>>;

void collectLoops(const Expr &expr, const Dependences &workspaces, std::set<Index> &loops) {
  loops.insert(expr->indices.begin(), expr->indices.end());
  if (const auto known = workspaces.find(expr->name); expr->op == Op::Access && known != workspaces.end())
    loops.insert(known->second.begin(), known->second.end());
  for (const Expr &arg : expr->args) collectLoops(arg, workspaces, loops);
}

/// A loop whose tile loop the user moved away goes by its own name, which keeps the workspace within one tile.
Indices overNames(const std::vector<Loop> &loops, const Indices &over) {
  Indices names;
  for (std::size_t n = 0; n < loops.size(); n++)
    if (loops[n].tile == 0 && contains(over, loops[n].index))
      names.push_back(n > 0 && loops[n - 1].index == loops[n].index ? loops[n].index : loops[n].name);
  return names;
}

std::size_t loopsOutside(const Program &program, const std::string &workspace) {
  const Site site = *findSite(program.stmt, workspace, 1);
  return indicesOf(site.loopsAbove(site.lifetime())).size();
}

} // namespace

std::vector<Factor> factorsAt(const Site &site) { return partsAt(site, asProduct(site.assign().rhs).factors); }

std::vector<Factor> partsAt(const Site &site, const std::vector<Expr> &parts) {
  Dependences workspaces;
  std::set<Index> bound;
  for (const Turn &turn : site.turns) {
    if (const auto *forall = as<Forall>(turn.parent); forall != nullptr && forall->loop.tile == 0)
      bound.insert(forall->loop.index);
    if (const Where *where = turn.intoConsumer()) {
      std::set<Index> loops;
      for (const Stmt &stmt : statementsOf(where->producer))
        if (const auto *assign = as<Assign>(stmt))
          for (const Expr &side : {assign->lhs, assign->rhs}) collectLoops(side, workspaces, loops);
      std::erase_if(loops, [&](const Index &index) { return !bound.contains(index); });
      workspaces[writtenBy(where->producer)->name] = std::move(loops);
    }
  }
  std::vector<Factor> factors;
  for (const Expr &part : parts) {
    factors.push_back({part, {}});
    collectLoops(part, workspaces, factors.back().loops);
  }
  return factors;
}

bool restricts(const Program &program, const Factor &factor, const Index &index) {
  return std::ranges::any_of(accessesOf(factor.expr),
                             [&](const Expr &access) { return isSparseIn(program, access, index); });
}

bool extract(Draft &draft, const Site &site, const Extraction &extraction, const std::string &reason) {
  const std::vector<Loop> loops = site.loops();
  for (const Loop &loop : loops)
    if (contains(extraction.over, loop.index) &&
        (loop.merge || (extraction.sparse && (loop.vectorize || loop.unroll > 0))))
      return false;
  const std::string name = freshName(draft.program().stmt, extraction.over.empty() ? "t" : "w");
  Directive directive = workspaceOf(productOf(extraction.factors), overNames(loops, extraction.over), name);
  if (extraction.sparse) directive = draft.withFormat(directive);
  std::optional<Program> after = draft.attempt(aimedAt(directive, site));
  if (after && extraction.sparse && loopsOutside(*after, name) < extraction.outside) {
    // An outer reduction would sink into the producer too, and merge rows that are meant to stay apart.
    const Index last = indicesOf(loops)[extraction.outside - 1];
    const auto loop = std::ranges::find_if(loops, [&](const Loop &one) { return one.tile == 0 && one.index == last; });
    directive = with(directive, "inside", wordArgument(loop->name));
    after = draft.attempt(aimedAt(directive, site));
  }
  if (!after || loopsOutside(*after, name) > extraction.outside) return false;
  const std::optional<Site> consumer = findSite(after->stmt, site.tensor(), site.step);
  if (extraction.summed && consumer && contains(indicesOf(consumer->loops()), *extraction.summed)) return false;
  if (extraction.masked && chooseStrategies(*after, rangesOf(*after)).at(name).masks.empty()) return false;
  draft.commit({reason, aimedAt(directive, site), std::move(*after), false});
  return true;
}

} // namespace cinch
