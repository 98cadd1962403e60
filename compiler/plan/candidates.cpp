// The schedules that `cinch tune` times: the planner's, the runners-up of its search, and its own with one or two of
// its preferences changed.
#include "notation/print.hpp"
#include "plan/passes.hpp"
#include "plan/work.hpp"

namespace cinch {
namespace {

constexpr std::size_t maxCandidates = 24;
/// Bounds the time spent on statements where most changes make no difference.
constexpr std::size_t maxTries = 96;

constexpr std::size_t maxRunnersUp = 4;
constexpr Cost guessError = 16;

using Change = void (*)(Preferences &);

/// Those that most often matter come first.
const std::vector<Change> &changes() {
  using P = Preferences;
  static const std::vector<Change> all{
      [](P &p) { p.threads.reset(); },
      [](P &p) { p.search = false; },
      [](P &p) { p.sums = P::Sums::Merge; },
      [](P &p) { p.sums = P::Sums::Sequence; },
      [](P &p) { p.factor = false; },
      [](P &p) { p.intersections = P::Intersections::LookUp; },
      [](P &p) { p.intersections = P::Intersections::Gallop; },
      [](P &p) { p.intersections = P::Intersections::Step; },
      [](P &p) { p.orderRank = 1; },
      [](P &p) { p.format = "dense"; },
      [](P &p) { p.format = "hash"; },
      [](P &p) { p.threads = Combine::Atomic; },
      [](P &p) { p.maskInProducer = false; },
      [](P &p) { p.pack = false; },
      [](P &p) { p.orderRank = 2; },
      [](P &p) { p.orderRank = 3; },
  };
  return all;
}

class Candidates {
public:
  explicit Candidates(const Program &unscheduled) : program(unscheduled) {}

  /// Whether the changes lead to a new program.
  bool add(const std::vector<Change> &applied) {
    if (schedules.size() == maxCandidates || tries++ >= maxTries) return false;
    Preferences preferences;
    for (const Change change : applied) change(preferences);
    // The search would only undo these.
    if (preferences.orderRank > 0 || !preferences.factor || !preferences.maskInProducer ||
        preferences.sums != Preferences::Sums::Usual)
      preferences.search = false;
    return keep(planWith(program, preferences));
  }

  /// The estimates guess how long a sparse row is, so on real data a plan that lost by some factor may win.
  void addRunnersUp() {
    Weighed all;
    const Draft best = shaped(Draft(program, {}), &all);
    const Cost limit = guessError * workOf(best.program(), best.estimates);
    std::size_t added = 0;
    for (auto next = all.begin(); next != all.end() && next->first <= limit && added < maxRunnersUp; ++next)
      if (keep(completed(next->second))) added++;
  }

  std::vector<std::vector<Directive>> schedules;

private:
  bool keep(const std::vector<Decision> &decisions) {
    if (!seen.insert(describe(decisions.empty() ? program : decisions.back().after)).second) return false;
    schedules.emplace_back();
    for (const Decision &decision : decisions) schedules.back().push_back(decision.directive);
    return true;
  }

  const Program &program;
  std::set<std::string> seen;
  std::size_t tries = 0;
};

} // namespace

std::vector<std::vector<Directive>> candidateSchedules(const Program &program) {
  Candidates candidates(program);
  candidates.add({});
  std::vector<Change> effective;
  for (const Change change : changes())
    if (candidates.add({change})) effective.push_back(change);
  candidates.addRunnersUp();
  for (const Change first : effective)
    for (const Change second : changes()) candidates.add({first, second});
  return std::move(candidates.schedules);
}

} // namespace cinch
