// Threads for the outermost loop of each nest at the top of the statement.
#include "plan/passes.hpp"

#include <fmt/format.h>

namespace cinch {
namespace {

struct TopNest {
  Site site; ///< of its first assignment
  Loop loop;
  bool collides = false;
};

std::vector<TopNest> topNests(const Stmt &root) {
  std::vector<TopNest> nests;
  std::map<const Forall *, std::size_t> known;
  forEachSite(root, [&](const Site &site) {
    const auto top =
        std::ranges::find_if(site.turns, [](const Turn &turn) { return as<Forall>(turn.parent) != nullptr; });
    if (top == site.turns.end() || static_cast<std::size_t>(top - site.turns.begin()) < site.lifetime()) return;
    const auto *forall = as<Forall>(top->parent);
    const auto [place, first] = known.try_emplace(forall, nests.size());
    if (first) nests.push_back({site, forall->loop, false});
    if (!uses(site.assign().lhs, forall->loop.index)) nests[place->second].collides = true;
  });
  return nests;
}

/// Emptying a workspace into a sparse vector leaves no work to share.
bool drainsVector(const Program &program, const Site &site) {
  const auto &[lhs, rhs, increments] = site.assign();
  return lhs->indices.size() == 1 && sparseDepth(levelsOf(program, lhs->name)) > 0 && rhs->op == Op::Access &&
         !program.tensors.contains(rhs->name);
}

/// Threads would spend what they gain on merging their parts of a sparse workspace, or their copies of a large one.
bool pays(const Draft &draft, const TopNest &nest) {
  const Expr &lhs = nest.site.assign().lhs;
  if (nest.loop.vectorize || drainsVector(draft.program(), nest.site)) return false;
  if (lhs->name == draft.program().result || lhs->indices.empty()) return true;
  return !nest.collides && levelsOf(draft.program(), lhs->name).empty() &&
         draft.estimates.workspaces.at(lhs->name).dense;
}

} // namespace

void addThreads(Draft &draft) {
  const Stmt root = draft.program().stmt;
  const bool usersChoice = std::ranges::any_of(statementsOf(root), [](const Stmt &stmt) {
    return as<Forall>(stmt) != nullptr && as<Forall>(stmt)->loop.parallel;
  });
  if (usersChoice || !draft.preferences.threads) return;
  for (const TopNest &nest : topNests(root)) {
    if (!pays(draft, nest)) continue;
    Directive directive = directiveOf("parallelize", wordArgument(nest.loop.name));
    if (nest.collides && draft.preferences.threads == Combine::Atomic)
      directive = with(directive, "combine", wordArgument("atomic"));
    draft.choose(aimedAt(directive, nest.site),
                 nest.collides ? fmt::format("threads share loop '{}', and each adds into its own copy of '{}'",
                                             nest.loop.name, nest.site.tensor())
                               : fmt::format("each iteration of loop '{}' writes its own part of '{}'", nest.loop.name,
                                             nest.site.tensor()));
  }
}

} // namespace cinch
