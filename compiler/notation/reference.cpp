#include "notation/reference.hpp"

namespace cinch {

Answers interpret(const Routine &routine, const Inputs &inputs) {
  Inputs known = inputs;
  Answers answers;
  for (const Program &stage : routine.stages) {
    known[stage.result] = interpret(stage, known);
    if (routine.isResult(stage.result)) answers[stage.result] = known[stage.result];
  }
  return answers;
}

} // namespace cinch
