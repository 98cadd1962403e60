// Threads for one loop of each nest at the top of the statement.
#include "plan/obstacles.hpp"
#include "plan/passes.hpp"

#include <fmt/format.h>

namespace cinch {
namespace {

/// A loop with fewer iterations than this would leave threads idle.
constexpr Cost fewestShared = fibreLength;

struct TopNest {
  Site site; ///< of its first assignment
  Loop loop;
  bool collides = false;
};

/// The depth of the outermost loop that is long enough to share, among those directly inside the site's outermost.
std::optional<std::size_t> sharedDepth(const Draft &draft, const Site &site) {
  std::size_t top = 0;
  while (top < site.turns.size() && as<Forall>(site.at(top)) == nullptr) top++;
  if (top == site.turns.size() || top < site.lifetime()) return std::nullopt;
  const Nest nest = nestOf(site.at(top));
  const LoopBody body(draft.program(), draft.estimates, nest.body);
  Walk walk(draft.estimates);
  std::optional<std::size_t> first;
  for (std::size_t n = 0; n < nest.loops.size(); n++) {
    const Loop &loop = nest.loops[n];
    if (loop.direction != Direction::None) return std::nullopt;
    if (loop.tile > 0) return first.value_or(top + n);
    const std::size_t index = draft.estimates.id(loop.index);
    const Cost trips = body.trips(walk, index);
    // Threads start anew for each run of an inner loop, which only a long one repays.
    if (trips >= (n == 0 ? fewestShared : largeRange / fibreLength)) return top + n;
    if (trips > 1 && n == 0) first = top;
    // Threads inside a loop that collides would copy the result each time.
    if (trips > 1 && !uses(site.assign().lhs, loop.index)) break;
    walk = body.enter(std::move(walk), index);
  }
  return first;
}

std::vector<TopNest> topNests(const Draft &draft) {
  std::vector<TopNest> nests;
  std::map<const Forall *, std::size_t> known;
  forEachSite(draft.program().stmt, [&](const Site &site) {
    const std::optional<std::size_t> depth = sharedDepth(draft, site);
    if (!depth) return;
    const auto *forall = as<Forall>(site.at(*depth));
    const auto [place, first] = known.try_emplace(forall, nests.size());
    if (first) nests.push_back({site, forall->loop, false});
    if (!uses(site.assign().lhs, forall->loop.index)) nests[place->second].collides = true;
  });
  return nests;
}

/// Emptying a workspace into a sparse vector leaves no work to share.
bool drainsVector(const Program &program, const Site &site) {
  const auto &[lhs, rhs, increments] = site.assign();
  if (lhs->indices.size() != 1 || sparseDepth(levelsOf(program, lhs->name)) == 0) return false;
  const std::vector<Expr> reads = accessesOf(rhs);
  return site.loops().size() == 1 && as<Assign>(ownNest(site).nest.body) != nullptr &&
         std::ranges::any_of(
             reads, [&](const Expr &read) { return !read->indices.empty() && !program.tensors.contains(read->name); });
}

/// Threads would spend what they gain on merging their parts of a sparse workspace, or their copies of a large one.
bool pays(const Draft &draft, const TopNest &nest) {
  const Expr &lhs = nest.site.assign().lhs;
  if (nest.loop.vectorize || drainsVector(draft.program(), nest.site)) return false;
  if (lhs->name == draft.program().result || lhs->indices.empty()) return true;
  return !nest.collides && sparseDepth(levelsOf(draft.program(), lhs->name)) == 0 &&
         draft.estimates.workspaces.at(lhs->name).dense;
}

} // namespace

void addThreads(Draft &draft) {
  const bool usersChoice = std::ranges::any_of(statementsOf(draft.program().stmt), [](const Stmt &stmt) {
    return as<Forall>(stmt) != nullptr && as<Forall>(stmt)->loop.parallel;
  });
  if (usersChoice || !draft.preferences.threads) return;
  for (const TopNest &nest : topNests(draft)) {
    if (!pays(draft, nest)) continue;
    Directive directive = directiveOf("parallelize", wordArgument(nest.loop.name));
    if (nest.collides && draft.preferences.threads == Combine::Atomic)
      directive = with(directive, "combine", wordArgument("atomic"));
    directive = aimedAt(directive, nest.site);
    std::optional<Program> after = draft.attempt(directive);
    if (!after || scatteredResult(*after)) continue;
    draft.commit({nest.collides ? fmt::format("threads share loop '{}', and each adds into its own copy of '{}'",
                                              nest.loop.name, nest.site.tensor())
                                : fmt::format("each iteration of loop '{}' writes its own part of '{}'", nest.loop.name,
                                              nest.site.tensor()),
                  directive, std::move(*after), false});
  }
}

} // namespace cinch
