#include "cli/common.hpp"

#include "driver/race.hpp"
#include "support/files.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace cinch {
namespace {

std::string originOf(const Candidate &candidate) {
  if (candidate.planners) return candidate.users ? "both" : "planner";
  return candidate.users ? "yours" : "";
}

void printRow(std::string_view rank, std::string_view time, std::string_view ratio, std::string_view turns,
              std::string_view origin, std::string_view schedule) {
  print(fmt::format("{:>4}  {:>9}  {:>7}  {:>5}  {:<7}  {}\n", rank, time, ratio, turns, origin, schedule));
}

void printCandidate(const Candidate &candidate, std::size_t rank, const Candidate &winner) {
  std::vector<std::string> lines;
  if (candidate.turns.empty()) lines.push_back("(" + candidate.failure + ")");
  for (const Directive &directive : candidate.directives) lines.push_back(toString(directive));
  if (candidate.directives.empty()) lines.emplace_back("no directives");
  const double seconds = medianSeconds(candidate);
  if (candidate.turns.empty())
    printRow("-", "-", "-", "0", originOf(candidate), lines.front());
  else
    printRow((&candidate == &winner ? "*" : "") + std::to_string(rank), formatSeconds(seconds),
             fmt::format("{:.2f}", seconds / medianSeconds(winner)), std::to_string(candidate.turns.size()),
             originOf(candidate), lines.front());
  for (std::size_t n = 1; n < lines.size(); n++) printRow("", "", "", "", "", lines[n]);
}

void printRanking(const std::vector<Candidate> &candidates, const Candidate &winner) {
  std::vector<const Candidate *> ranked;
  for (const Candidate &candidate : candidates)
    if (!candidate.turns.empty() || !candidate.failure.empty()) ranked.push_back(&candidate);
  std::stable_sort(ranked.begin(), ranked.end(),
                   [](const Candidate *a, const Candidate *b) { return medianSeconds(*a) < medianSeconds(*b); });
  printRow("rank", "median", "ratio", "turns", "from", "schedule");
  for (std::size_t n = 0; n < ranked.size(); n++) printCandidate(*ranked[n], n + 1, winner);
  if (ranked.size() < candidates.size())
    print(fmt::format("the budget left {} of {} schedules untried\n", candidates.size() - ranked.size(),
                      candidates.size()));
}

std::string verdict(const Candidate &winner, const Candidate &planners) {
  if (winner.planners) return "the planner's schedule, since no other proved faster";
  if (planners.turns.empty()) return "the fastest schedule; the planner's did not run";
  return fmt::format("a schedule {:.2f} times as fast as the planner's",
                     medianSeconds(planners) / medianSeconds(winner));
}

} // namespace

ExitStatus tuneCommand(const Options &options) {
  const Schedule schedule = loadSchedule(options);
  const Derivation derivation = derive(schedule);
  const auto sources = parseInputs(options.inputs, derivation.start);
  const std::string output = options.output.value_or("");
  refuseOverwriting(output, inputPaths(options));
  checkWritable(output);

  std::vector<Candidate> candidates = candidatesFor(schedule, derivation);
  race(candidates, derivation, loadArguments(derivation.start, sources, options.threads), options.threads,
       options.budget);
  const Candidate &winner = winnerOf(candidates);
  {
    StagedFiles files;
    files.stage(output, winner.file);
    files.commit();
  }
  printRanking(candidates, winner);
  print(fmt::format("wrote {}: {}\n", output, verdict(winner, candidates.front())));
  return ExitStatus::Success;
}

} // namespace cinch
