#include "driver/candidates.hpp"

#include "driver/schedule_file.hpp"
#include "support/process.hpp"

#include <algorithm>

namespace cinch {
namespace {

double median(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  return values.empty() ? forever : (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

/// Compares turns of the same round, which met the same load on the machine. Few rounds need a wide margin.
bool clearlyAhead(const Candidate &challenger, const Candidate &holder) {
  const std::size_t rounds = std::min(challenger.turns.size(), holder.turns.size());
  if (rounds == 0) return !challenger.turns.empty();
  std::vector<double> ratios;
  ratios.reserve(rounds);
  for (std::size_t round = 0; round < rounds; round++) ratios.push_back(challenger.turns[round] / holder.turns[round]);
  const auto wins =
      static_cast<std::size_t>(std::count_if(ratios.begin(), ratios.end(), [](double r) { return r < 1; }));
  return 4 * wins >= 3 * rounds && median(ratios) < (rounds < 5 ? 0.8 : 0.97);
}

std::vector<Directive> directivesOf(const Derivation &derivation) {
  std::vector<Directive> directives;
  directives.reserve(derivation.steps.size() + derivation.decisions.size());
  for (const Step &step : derivation.steps) directives.push_back(step.directive);
  for (const Decision &decision : derivation.decisions) directives.push_back(decision.directive);
  return directives;
}

} // namespace

std::vector<Candidate> candidatesFor(const Schedule &schedule, const Derivation &derivation) {
  std::vector<Candidate> candidates;
  std::map<std::string, std::size_t> bySource;
  // A candidate's program comes from its file, so what is timed is what `compile` will make of it.
  const auto add = [&](const std::vector<Directive> &directives) -> Candidate & {
    const std::string file = scheduleFile(schedule, derivation.start, directives);
    const Program program = derive(file).program();
    const auto [found, fresh] = bySource.emplace(emitC(program, "").source, candidates.size());
    if (fresh) candidates.push_back({directives, file, program});
    return candidates[found->second];
  };
  const std::vector<std::vector<Directive>> schedules = candidateSchedules(derivation.start);
  add(schedules.at(0)).planners = true;
  if (!schedule.directives.empty() || !schedule.automatic) {
    emitC(derivation.program(), ""); // so that a refusal points into the user's own file
    add(directivesOf(derivation)).users = true;
  }
  for (std::size_t n = 1; n < schedules.size(); n++) {
    try {
      add(schedules[n]);
    } catch (const UserError &) {
      // Only lowering knows that these formats rule out one of its loop directives.
    }
  }
  return candidates;
}

double medianSeconds(const Candidate &candidate) { return median(candidate.turns); }

const Candidate &winnerOf(const std::vector<Candidate> &candidates) {
  const Candidate *winner = &candidates.front();
  for (const Candidate &candidate : candidates)
    if (clearlyAhead(candidate, candidates.front()) &&
        (winner == &candidates.front() || medianSeconds(candidate) < medianSeconds(*winner)))
      winner = &candidate;
  return *winner;
}

} // namespace cinch
