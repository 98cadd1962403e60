#include "cli/common.hpp"

#include "emit/passes.hpp"
#include "lower/explain.hpp"
#include "lower/kernels/kernels.hpp"
#include "notation/print.hpp"

namespace cinch {
namespace {

void printStage(const std::string &heading, const Program &program) {
  std::string text = "  ";
  for (const char c : describe(program)) text += c == '\n' ? std::string("\n  ") : std::string(1, c);
  print("\n" + heading + "\n" + text.substr(0, text.find_last_not_of(" \n") + 1) + "\n");
}

/// Some directives are refused only when the kernel is emitted, and `explain` must refuse what `compile` does.
void checkEmittable(const Program &program) { emitC(program, ""); }

/// Prints as it goes, so that an error follows the statement that it is about.
void explainSteps(const Schedule &schedule) {
  Derivation derivation = applyDirectives(schedule);
  print("expression\n  " + derivation.start.expression + "\n");
  printStage("loops", derivation.start);
  for (const Step &step : derivation.steps) printStage("directive " + toString(step.directive), step.after);
  completeDerivation(derivation, schedule);
  for (const Decision &decision : derivation.decisions)
    printStage("decision: " + decision.reason + "\n  pin it with " + toString(decision.directive), decision.after);
  checkEmittable(derivation.program());
  std::vector<std::string> notes = loweringNotes(derivation.program());
  ir::Module module = lowerKernels(derivation.program());
  runPasses(module);
  notes.insert(notes.end(), module.notes.begin(), module.notes.end());
  if (!notes.empty()) print("\nlowering\n");
  for (const std::string &note : notes) print("  " + note + "\n");
}

} // namespace

ExitStatus explainCommand(const Options &options) {
  const Schedule schedule = loadSchedule(options);
  if (options.cin || options.graph) {
    const Derivation derivation = derive(schedule);
    checkEmittable(derivation.program());
    print(options.cin ? toString(derivation.program()) + "\n" : iterationGraphDot(derivation.program()));
  } else {
    explainSteps(schedule);
  }
  return ExitStatus::Success;
}

} // namespace cinch
