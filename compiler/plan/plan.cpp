#include "plan/plan.hpp"

#include "plan/obstacles.hpp"
#include "plan/order.hpp"
#include "plan/passes.hpp"
#include "rewrite/rewrites.hpp"

namespace cinch {
namespace {

/// No statement within the limits needs more. It bounds the planner's time whatever the passes find.
constexpr std::size_t maxImprovements = 1024;

/// Each change leaves a simpler assignment in the same place, which is looked at again.
void improveWrites(Draft &draft, const std::string &tensor) {
  std::size_t orderedStep = 0;
  for (std::size_t step = 1; draft.decisions.size() < maxImprovements;) {
    std::optional<Site> site = findSite(draft.program().stmt, tensor, step);
    if (!site) return;
    const bool worthOrdering = orderedStep != step || ownNest(*site).nest.loops.size() <= exhaustiveLoops;
    orderedStep = step;
    if (worthOrdering && orderLoops(draft, *site)) site = findSite(draft.program().stmt, tensor, step);
    const auto changes = [&](const auto pass) { return pass(draft, *site); };
    if (std::ranges::none_of(std::array{distributeProduct, splitTerms, factorSum, hoistFactors}, changes)) step++;
  }
}

/// Consumers come before their producers, whose loops they decide.
void improve(Draft &draft) {
  std::set<std::string> done;
  while (true) {
    const std::vector<std::string> tensors = writtenTensors(draft.program().stmt);
    const auto next = std::ranges::find_if(tensors, [&](const std::string &tensor) { return !done.contains(tensor); });
    if (next == tensors.end()) return;
    done.insert(*next);
    improveWrites(draft, *next);
  }
}

void mend(Draft &draft) {
  if (const auto scatter = scatteredResult(draft.program())) {
    const Directive workspace = draft.withFormat(scatter->remedy);
    draft.commit({scatter->cause + ", so it is written through a workspace", workspace,
                  cinch::apply(draft.program(), workspace), false});
  }
  while (const auto read = readAgainstStorage(draft.program(), draft.estimates.denseIndices())) {
    const bool forced =
        std::ranges::count_if(freeIndices(read->access), [&](const Index &index) { return draft.isPinned(index); }) > 1;
    draft.commit({read->cause + ", so it is read from a transposed copy", read->remedy,
                  cinch::apply(draft.program(), read->remedy), forced});
  }
}

} // namespace

std::vector<Decision> planWith(const Program &program, const Preferences &preferences) {
  Draft draft(program, preferences);
  improve(draft);
  mend(draft);
  chooseIntersections(draft);
  addThreads(draft);
  return std::move(draft.decisions);
}

std::vector<Decision> plan(const Program &program) { return planWith(program, {}); }

} // namespace cinch
