// The search for a plan. Rules of thumb give each assignment in turn an order and workspaces. At each of their steps
// the other moves are tried too: the rules finish the plan from there, and it is kept if its estimated work is clearly
// less.
#include "notation/print.hpp"
#include "plan/order.hpp"
#include "plan/passes.hpp"
#include "plan/work.hpp"

#include <fmt/format.h>

namespace cinch {
namespace {

/// No statement within the limits needs more. It bounds the planner's time whatever the passes find.
constexpr std::size_t maxImprovements = 1024;

// Finishing a plan takes time with the square of the statement's reads, so large statements get fewer trials.
constexpr std::size_t maxTrials = 96;
constexpr std::size_t trialBudget = 4096;

constexpr Cost fasterThanLinear = largeRange * largeRange / (fibreLength * fibreLength * fibreLength);
constexpr Cost multiplyingGain = fibreLength * fibreLength;

/// Once a denominator has moved, a zero there may give NaN for an infinity, so a small gain is not worth it.
constexpr Cost dividingGain = 2;

/// A copy costs its whole operand, however little of it the other operands pick, so it must gain this much more.
constexpr Cost copyRisk = 1.5;

std::ptrdiff_t sparseCopiesIn(const Program &program) {
  return std::ranges::count_if(program.workspaces,
                               [](const auto &workspace) { return sparseDepth(workspace.second.levels) > 0; });
}

/// A draft, and how far the rules have come. Consumers come before their producers, whose loops they decide.
class Progress {
public:
  explicit Progress(Draft start) : draft(std::move(start)) {}

  /// The assignment to look at next.
  std::optional<Site> site() {
    while (draft.decisionCount() < maxImprovements) {
      if (auto found = findSite(draft.program().stmt, tensor, step)) return found;
      const std::vector<std::string> tensors = writtenTensors(draft.program().stmt);
      const auto next = std::ranges::find_if(tensors, [&](const std::string &name) { return !begun.contains(name); });
      if (next == tensors.end()) break;
      tensor = *begun.insert(*next).first;
      step = 1;
    }
    return std::nullopt;
  }

  void followRules(const Site &here) {
    const auto changes = [&](const auto pass) { return pass(draft, here); };
    if (!ordered) {
      orderLoops(draft, here);
      ordered = true;
    } else if (std::ranges::any_of(std::array{multiplyOut, distributeProduct, splitTerms, factorSum, hoistFactors},
                                   changes)) {
      noteChange(here);
    } else {
      leave();
    }
  }

  [[nodiscard]] Moves moves(const Site &here) const {
    if (!ordered) return otherOrders(draft, here);
    Moves all;
    for (const auto list : {otherSplits, otherSums, otherQuotients, otherParts})
      std::ranges::move(list(draft, here), std::back_inserter(all));
    return all;
  }

  bool make(const Move &move, const Site &here) {
    if (!move.make(draft)) return false;
    if (ordered)
      noteChange(here);
    else
      ordered = true;
    return true;
  }

  /// Takes the assignment as it is.
  void leave() {
    step++;
    ordered = false;
  }

  /// Several sums may have to be multiplied out before any gain shows, so that is tried as a policy.
  [[nodiscard]] Progress multiplyingOut() const {
    Progress changed = *this;
    changed.draft.preferences.multiplyOut = true;
    return changed;
  }

  [[nodiscard]] bool isOrdered() const { return ordered; }

  /// The same for two that the rules finish alike.
  [[nodiscard]] std::string key() const {
    return fmt::format("{} {} {} {}", tensor, step, ordered, toString(draft.program().stmt));
  }

  Draft finish() && {
    while (const std::optional<Site> here = site()) followRules(*here);
    addCopies(draft);
    return std::move(draft);
  }

private:
  /// A change leaves a simpler assignment in the same place, which is looked at again.
  void noteChange(const Site &before) { ordered = ownNest(before).nest.loops.size() > exhaustiveLoops + 1; }

  Draft draft;
  std::set<std::string> begun;
  std::string tensor;
  std::size_t step = 1;
  bool ordered = false;
};

class PlanSearch {
public:
  PlanSearch(const Progress &start, Draft byRules, std::size_t allowed, Weighed *all)
      : current(start), best(std::move(byRules)), least(workOf(best.program(), best.estimates)), trials(allowed),
        record(all) {
    if (record != nullptr) record->emplace(least, best);
  }

  Draft run() && {
    if (least > fasterThanLinear) {
      next = current;
      weigh(current.multiplyingOut(), multiplyingGain);
      current = std::move(*next);
    }
    while (trials > 0) {
      const std::optional<Site> site = current.site();
      if (!site) break;
      next = current;
      next->followRules(*site);
      tried.insert(next->key());
      toBeat = least;
      for (const Move &move : current.moves(*site))
        if (Progress trial = current; trials > 0 && trial.make(move, *site)) weigh(trial, move.gain);
      if (Progress trial = current; trials > 0 && trial.isOrdered()) {
        trial.leave();
        weigh(trial, Move().gain);
      }
      current = std::move(*next);
    }
    return std::move(best);
  }

private:
  void weigh(const Progress &trial, Cost gain) {
    if (!tried.insert(trial.key()).second) return;
    trials--;
    try {
      Draft finished = Progress(trial).finish();
      const Cost work = workOf(finished.program(), finished.estimates);
      if (record != nullptr) record->emplace(work, finished);
      if (sparseCopiesIn(finished.program()) > sparseCopiesIn(best.program())) gain *= copyRisk;
      if (work * gain >= toBeat) return;
      best = std::move(finished);
      least = work;
      toBeat = work * gain;
      next = trial;
    } catch (const UserError &) {
      return; // it needs a copy that a recurrence or one of the user's directives forbids
    }
  }

  Progress current;
  std::optional<Progress> next; ///< on the way to `best`
  Draft best;
  Cost least;          ///< its work
  Cost toBeat = least; ///< that, times the gain that was asked of it if it is a rival at this step
  std::size_t trials;
  std::set<std::string> tried;
  Weighed *record;
};

Draft searched(Draft draft, Weighed *record) {
  const std::size_t reads = std::max<std::size_t>(readsOf(draft.program().stmt).size(), 1);
  const std::size_t trials = draft.preferences.search ? std::min(maxTrials, trialBudget / (reads * reads)) : 0;
  const Progress start(std::move(draft));
  Draft byRules = Progress(start).finish();
  if (trials == 0) return byRules;
  return PlanSearch(start, std::move(byRules), trials, record).run();
}

} // namespace

Draft shaped(Draft draft, Weighed *record) {
  Draft best = searched(draft, record);
  const Program &program = draft.program();
  if (!draft.preferences.search ||
      !findSite(program.stmt, [&](const Site &site) { return hidesFactors(program, site); }))
    return best;
  draft.preferences.divide = true;
  Draft divided = searched(std::move(draft), record);
  const bool gains =
      dividingGain * workOf(divided.program(), divided.estimates) < workOf(best.program(), best.estimates);
  return gains ? divided : best;
}

} // namespace cinch
