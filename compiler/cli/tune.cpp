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

/// What `--for` names. Otherwise a schedule that speaks of plans is tuned for them.
Way wayToTune(const Options &options, const Routine &routine) {
  if (options.tunedFunction)
    return options.tunedFunction == "fused"     ? Way::Fused
           : options.tunedFunction == "compute" ? Way::Compute
                                                : Way::Execute;
  const std::vector<Way> ways = waysOf(routine);
  const bool mayPlan = ways.back() != Way::Fused;
  return ways.back() == Way::Execute || (mayPlan && !routine.constant.empty()) ? Way::Execute : ways.front();
}

/// So that the file that is written gives the function that was timed.
void addFunctions(Schedule &schedule, const Routine &routine, Way way) {
  std::set<KernelFunction> all = functionsFor({way});
  all.insert(routine.functions.begin(), routine.functions.end());
  if (all == routine.functions) return;
  schedule.functions.clear();
  for (const KernelFunction function : all)
    schedule.functions.push_back({std::string(kernelFunctionNames.at(static_cast<std::size_t>(function))), {}});
}

Shapes shapesOf(const Routine &routine, const Arguments &arguments) {
  Shapes shapes;
  for (const std::string &name : routine.arguments()) {
    const std::int64_t *dims = arguments[shapes.size()]->dims;
    shapes[name] = {dims, dims + routine.tensors.at(name).format.size()};
  }
  return shapes;
}

} // namespace

ExitStatus tuneCommand(const Options &options) {
  Schedule schedule = loadSchedule(options);
  const RoutineDerivation derivation = deriveRoutine(schedule);
  const Routine &routine = derivation.routine;
  const Way way = wayToTune(options, routine);
  addFunctions(schedule, routine, way);
  const Data data = parseData(options.data, routine);
  const std::string output = options.output.value_or("");
  refuseOverwriting(output, inputPaths(options));
  checkWritable(output);

  const Arguments arguments = loadArguments(routine, data, options.threads);
  std::vector<Candidate> candidates = candidatesFor(schedule, shapesOf(routine, arguments), way);
  noteThreads(race(candidates, derivation, arguments, {way, options.threads, options.budget}), options);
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
