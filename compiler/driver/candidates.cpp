#include "driver/candidates.hpp"

#include "driver/schedule_file.hpp"
#include "driver/sizes.hpp"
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

using Directives = std::vector<Directive>;
/// The directives of each stage.
using StageSchedules = std::vector<Directives>;

StageSchedules directivesOf(const RoutineDerivation &derivation) {
  StageSchedules stages;
  for (const Derivation &stage : derivation.stages) {
    Directives &directives = stages.emplace_back();
    for (const Step &step : stage.steps) directives.push_back(step.directive);
    for (const Decision &decision : stage.decisions) directives.push_back(decision.directive);
  }
  return stages;
}

Schedule withoutDirectives(Schedule schedule) {
  schedule.directives.clear();
  schedule.automatic = true;
  return schedule;
}

/// The stage with its sizes fixed at the data's. The planner otherwise takes all open sizes to be alike.
Program withSizes(Program stage, const Routine &routine, const Shapes &shapes) {
  const Ranges ranges = rangesOf(routine);
  std::map<std::size_t, std::int64_t> sizes;
  for (const auto &[tensor, shape] : shapes)
    for (std::size_t mode = 0; mode < shape.size(); mode++) sizes[ranges.ofTensor.at(tensor).at(mode)] = shape[mode];
  for (const auto &[index, range] : rangesOfIndices(stage, ranges))
    if (sizes.contains(range)) stage.sizes.emplace(index, sizes[range]);
  return stage;
}

class Field {
public:
  Field(const Schedule &asked, Way timed)
      : schedule(asked), way(timed), planned(deriveRoutine(withoutDirectives(asked))) {}

  const Schedule &schedule;
  const Way way;
  const RoutineDerivation planned;
  std::vector<Candidate> candidates;

  /// A candidate's routine comes from its file, so what is timed is what `compile` will make of it.
  Candidate &add(const StageSchedules &stages) {
    Directives directives;
    for (std::size_t stage = 0; stage < stages.size(); stage++)
      for (const Directive &directive : stages[stage]) directives.push_back(inStage(directive, planned, stage));
    const std::string file = scheduleFile(schedule, planned.routine.expression, directives);
    Routine routine = deriveRoutine(file).routine;
    routine.functions = functionsFor({way});
    const auto [found, fresh] = bySource.emplace(emitC(routine, "").source, candidates.size());
    if (fresh) candidates.push_back({directives, file, routine});
    return candidates[found->second];
  }

  /// Only lowering knows that the formats rule out a loop directive, or that one needs a fixed size.
  bool addIfLegal(const StageSchedules &stages) {
    try {
      add(stages);
      return true;
    } catch (const UserError &) {
      return false;
    }
  }

  /// Changes one stage of `base` at a time. The stages take turns, as each lists its likeliest schedules first.
  void addEach(const StageSchedules &base, const std::vector<std::vector<Directives>> &choices) {
    for (std::size_t rank = 0; std::ranges::any_of(choices, [&](const auto &list) { return rank < list.size(); });
         rank++)
      for (std::size_t stage = 0; stage < choices.size() && candidates.size() < mostCandidates; stage++) {
        if (rank >= choices[stage].size()) continue;
        StageSchedules changed = base;
        changed[stage] = choices[stage][rank];
        addIfLegal(changed);
      }
  }

private:
  static constexpr std::size_t mostCandidates = 48;
  std::map<std::string, std::size_t> bySource;
};

} // namespace

std::vector<Candidate> candidatesFor(const Schedule &schedule, const Shapes &shapes, Way way) {
  Field field(schedule, way);
  const StageSchedules planners = directivesOf(field.planned);
  field.add(planners).planners = true;
  if (!schedule.directives.empty() || !schedule.automatic) {
    const RoutineDerivation own = deriveRoutine(schedule);
    emitC(own.routine, ""); // so that a refusal points into the user's own file
    field.add(directivesOf(own)).users = true;
  }
  std::vector<std::vector<Directives>> choices;
  StageSchedules informed;
  for (const Derivation &stage : field.planned.stages) {
    choices.push_back(candidateSchedules(withSizes(stage.start, field.planned.routine, shapes)));
    informed.push_back(choices.back().front());
  }
  field.addEach(field.addIfLegal(informed) ? informed : planners, choices);
  return std::move(field.candidates);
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
