#include "plan/plan.hpp"

#include "plan/passes.hpp"

namespace cinch {

std::vector<Decision> completed(Draft draft) {
  chooseIntersections(draft);
  addThreads(draft);
  return draft.decisions();
}

std::vector<Decision> planWith(const Program &program, const Preferences &preferences) {
  return completed(shaped(Draft(program, preferences)));
}

std::vector<Decision> plan(const Program &program) { return planWith(program, {}); }

} // namespace cinch
