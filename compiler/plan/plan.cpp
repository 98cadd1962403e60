#include "plan/plan.hpp"

#include "plan/passes.hpp"

namespace cinch {

std::vector<Decision> planWith(const Program &program, const Preferences &preferences) {
  Draft draft = shaped(Draft(program, preferences));
  chooseIntersections(draft);
  addThreads(draft);
  return draft.decisions();
}

std::vector<Decision> plan(const Program &program) { return planWith(program, {}); }

} // namespace cinch
