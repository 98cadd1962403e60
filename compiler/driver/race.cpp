#include "driver/race.hpp"

#include "driver/build.hpp"
#include "driver/execute.hpp"
#include "driver/verify.hpp"
#include "support/console.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <future>
#include <span>
#include <thread>

namespace cinch {
namespace {

constexpr std::size_t mostRounds = 21;
/// The share of the budget after which no further candidate is built, so that time is left for turns.
constexpr double buildingShare = 0.7;
/// A turn repeats a quick kernel for this long.
constexpr cinch_job turn{.separate = 0, .send_results = 0, .runs = 1000, .seconds = 0.04};

class Race {
public:
  Race(std::vector<Candidate> &field, const Derivation &problem, const Arguments &data, int threads, double seconds)
      : candidates(field), derivation(problem), arguments(data), executor(data, threads), budget(seconds) {}

  /// Builds on every core, but never while a kernel is being timed.
  void qualify() {
    const std::size_t cores = std::max(1U, std::thread::hardware_concurrency());
    for (std::size_t next = 0; next < candidates.size() && left(buildingShare) > 0; next += cores) {
      const std::span batch = std::span(candidates).subspan(next, std::min(cores, candidates.size() - next));
      report(fmt::format("building and checking schedule {} of {}", next + 1, candidates.size()));
      build(batch);
      for (Candidate &candidate : batch)
        if (!candidate.runner.empty() && left() > 0) tryOut(candidate);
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
        const auto execution = left() > 0 ? executor.execute(candidate->runner, turn, left()) : std::nullopt;
        if (!execution) return;
        candidate->turns.push_back(execution->report.fused);
      }
    }
  }

private:
  std::vector<Candidate> &candidates;
  const Derivation &derivation;
  const Arguments &arguments;
  Executor executor;
  ScratchFolder scratch;
  Progress progress;
  double budget;
  double start = secondsNow();
  double quickestTrial = forever; ///< from the start of a process to its end
  std::optional<OwnedTensor> reference;
  std::optional<Entries> answer;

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
    std::vector<std::future<std::optional<std::filesystem::path>>> builds;
    for (const Candidate &candidate : batch)
      builds.push_back(std::async(std::launch::async, buildRunner, candidate.program, scratch.path(), left()));
    for (std::size_t n = 0; n < batch.size(); n++) batch[n].runner = builds[n].get().value_or("");
  }

  /// The first turn, which also yields the result. A kernel far behind the best is stopped.
  void tryOut(Candidate &candidate) {
    cinch_job job = turn;
    job.send_results = 1;
    const double began = secondsNow();
    const double patience = 5 * quickestTrial + 0.5;
    try {
      auto execution = executor.execute(candidate.runner, job, std::min(left(), patience));
      if (!execution) {
        candidate.failure = secondsNow() - began >= patience ? "too slow" : "out of time";
        return;
      }
      quickestTrial = std::min(quickestTrial, secondsNow() - began);
      check(candidate, std::move(execution->results.front()));
      candidate.turns.push_back(execution->report.fused);
    } catch (const KernelFailure &failure) {
      candidate.failure = failure.what();
    }
  }

  void check(const Candidate &candidate, OwnedTensor result) {
    sortRows(result);
    if (!reference) {
      reference = std::move(result);
      return;
    }
    if (nearlyEqual(**reference, *result)) return;
    // The interpreter knows how much rounding each entry allows.
    if (!answer) answer = referenceAnswer(derivation, arguments);
    for (const cinch_tensor *tensor : {&*result, &**reference})
      if (const auto difference = firstDifference(*tensor, *answer, derivation.start))
        throw UserError({}, "two schedules disagree: " + *difference,
                        "unless $CFLAGS change arithmetic, this is a bug in cinch; please report it with\n" +
                            candidate.file);
  }

  /// Those who have not fallen behind, by a margin that narrows as their times become surer.
  [[nodiscard]] std::vector<Candidate *> contenders(std::size_t round) const {
    double best = forever;
    for (const Candidate &candidate : candidates) best = std::min(best, medianSeconds(candidate));
    const double margin = round < 3 ? 4 : round < 7 ? 1.5 : 1.2;
    std::vector<Candidate *> field;
    for (Candidate &candidate : candidates)
      if (candidate.turns.size() == round && std::ranges::min(candidate.turns) <= margin * best)
        field.push_back(&candidate);
    return field;
  }
};

} // namespace

void race(std::vector<Candidate> &candidates, const Derivation &derivation, const Arguments &arguments, int threads,
          double budget) {
  Race contest(candidates, derivation, arguments, threads, budget);
  contest.qualify();
  contest.takeTurns();
}

} // namespace cinch
