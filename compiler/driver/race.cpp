#include "driver/race.hpp"

#include "driver/execute.hpp"
#include "driver/verify.hpp"
#include "support/console.hpp"

#include <fmt/format.h>
#include <omp.h>

#include <algorithm>
#include <future>
#include <span>

namespace cinch {
namespace {

constexpr std::size_t mostRounds = 21;
/// The share of the budget after which no further candidate is built, so that time is left for turns.
constexpr double buildingShare = 0.7;
/// A turn repeats a quick kernel for this long.
constexpr cinch_job turn{.send_results = 0, .runs = 1000, .prepare_once = 1, .seconds = 0.04};

class Race {
public:
  Race(std::vector<Candidate> &field, const RoutineDerivation &problem, const Arguments &data, const RaceRules &rules)
      : candidates(field), derivation(problem), arguments(data), executor(data, rules.threads), way(rules.way),
        budget(rules.budget) {}

  int threads = 0;

  /// Builds on every core, but never while a kernel is being timed.
  void qualify() {
    const auto cores = static_cast<std::size_t>(std::max(1, omp_get_num_procs()));
    for (std::size_t next = 0; next < candidates.size() && left(buildingShare) > 0; next += cores) {
      const std::span batch = std::span(candidates).subspan(next, std::min(cores, candidates.size() - next));
      report(fmt::format("building and checking schedule {} of {}", next + 1, candidates.size()));
      build(batch);
      for (Candidate &candidate : batch)
        if (candidate.runner && left() > 0) tryOut(candidate);
    }
    if (!reference) throw KernelFailure(candidates.front().failure, "no other schedule ran either");
  }

  void takeTurns() {
    for (std::size_t round = 1; round < mostRounds; round++) {
      std::vector<Candidate *> field = contenders(round);
      if (field.size() < 2 && round >= 3) return;
      // Nobody always runs first, or after the same neighbour.
      if (round % 2 == 1) std::reverse(field.begin(), field.end());
      report(fmt::format("round {}: timing {} of {} schedules", round + 1, field.size(), candidates.size()));
      for (Candidate *candidate : field) {
        const auto execution = left() > 0 ? executor.execute(*candidate->runner, turn, left()) : std::nullopt;
        if (!execution) return;
        candidate->turns.push_back(secondsIn(execution->report));
      }
    }
  }

private:
  std::vector<Candidate> &candidates;
  const RoutineDerivation &derivation;
  const Arguments &arguments;
  Executor executor;
  ScratchFolder scratch;
  Progress progress;
  Way way;
  double budget;
  double start = secondsNow();
  double quickestTrial = forever; ///< from the start of a process to its end
  std::optional<Results> reference;
  std::optional<Answers> answers;

  [[nodiscard]] double secondsIn(const cinch_report &timed) const {
    constexpr std::array timers{CINCH_TIME_FUSED, CINCH_TIME_COMPUTE, CINCH_TIME_EXECUTE};
    return timed.seconds[timers.at(static_cast<std::size_t>(way))];
  }

  [[nodiscard]] double left(double share = 1) const {
    return reference ? start + share * budget - secondsNow() : forever;
  }

  void report(const std::string &text) {
    const std::string line = fmt::format("[{:.0f} of {:g} s] {}", secondsNow() - start, budget, text);
    if (Progress::visible())
      progress.show(line);
    else
      printMessage(line);
  }

  void build(std::span<Candidate> batch) const {
    std::vector<std::future<std::optional<Runner>>> builds;
    for (const Candidate &candidate : batch)
      builds.push_back(
          std::async(std::launch::async, buildRunner, candidate.routine, std::vector{way}, scratch.path(), left()));
    for (std::size_t n = 0; n < batch.size(); n++) batch[n].runner = builds[n].get();
  }

  /// The first turn, which also yields the result. A kernel far behind the best is stopped.
  void tryOut(Candidate &candidate) {
    cinch_job job = turn;
    job.send_results = 1;
    const double began = secondsNow();
    const double patience = 5 * quickestTrial + 0.5;
    try {
      auto execution = executor.execute(*candidate.runner, job, std::min(left(), patience));
      if (!execution) {
        candidate.failure = secondsNow() - began >= patience ? "too slow" : "out of time";
        return;
      }
      quickestTrial = std::min(quickestTrial, secondsNow() - began);
      threads = execution->report.threads;
      check(candidate, std::move(execution->results.at(way)));
      candidate.turns.push_back(secondsIn(execution->report));
    } catch (const KernelFailure &failure) {
      candidate.failure = failure.what();
    }
  }

  void check(const Candidate &candidate, Results results) {
    for (OwnedTensor &result : results) sortRows(result);
    if (!reference) {
      reference = std::move(results);
      return;
    }
    if (std::ranges::equal(*reference, results, [](const auto &a, const auto &b) { return nearlyEqual(*a, *b); }))
      return;
    // The interpreter knows how much rounding each entry allows.
    if (!answers) answers = referenceAnswers(derivation, inputsOf(derivation.routine, arguments));
    for (const Results *judged : {&results, &*reference})
      if (const auto difference = firstDifference(*judged, *answers, derivation.routine))
        throw UserError({}, "two schedules disagree: " + *difference,
                        "unless $CFLAGS change arithmetic, this is a bug in cinch; please report it with\n" +
                            candidate.file);
  }

  /// Those who have not fallen behind, by a margin that narrows as their times become surer. The planner's
  /// stays for three rounds, as the gain is reported against it.
  [[nodiscard]] std::vector<Candidate *> contenders(std::size_t round) const {
    double best = forever;
    for (const Candidate &candidate : candidates) best = std::min(best, medianSeconds(candidate));
    const double margin = round < 3 ? 4 : round < 7 ? 1.5 : 1.2;
    std::vector<Candidate *> field;
    for (Candidate &candidate : candidates)
      if (candidate.turns.size() == round &&
          (std::ranges::min(candidate.turns) <= margin * best || (candidate.planners && round < 3)))
        field.push_back(&candidate);
    return field;
  }
};

} // namespace

int race(std::vector<Candidate> &candidates, const RoutineDerivation &derivation, const Arguments &arguments,
         const RaceRules &rules) {
  Race contest(candidates, derivation, arguments, rules);
  contest.qualify();
  contest.takeTurns();
  return contest.threads;
}

} // namespace cinch
