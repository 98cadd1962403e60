#include "cli/common.hpp"

#include "emit/passes.hpp"
#include "emit/print_c.hpp"
#include "lower/explain.hpp"
#include "notation/print.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace cinch {
namespace {

void printStage(const std::string &heading, const Program &program) {
  std::string text = "  ";
  for (const char c : describe(program)) text += c == '\n' ? std::string("\n  ") : std::string(1, c);
  print("\n" + heading + "\n" + text.substr(0, text.find_last_not_of(" \n") + 1) + "\n");
}

void printList(const std::string &heading, const std::vector<std::string> &sentences) {
  if (!sentences.empty()) print("\n" + heading + "\n");
  std::set<std::string> said;
  for (const std::string &sentence : sentences)
    if (said.insert(sentence).second) print("  " + sentence + "\n");
}

std::string prefixOf(const RoutineDerivation &derivation, std::size_t stage) {
  return derivation.stages.size() == 1 ? "" : fmt::format("stage {}: ", stage + 1);
}

/// Prints as it goes, so that an error follows the statement that it is about.
void explainSteps(const Schedule &schedule) {
  RoutineDerivation derivation = startRoutine(schedule);
  print("expression\n  " + derivation.planned.expression + "\n");
  for (std::size_t n = 0; n < derivation.stages.size(); n++) {
    printStage(prefixOf(derivation, n) + "loops", derivation.stages[n].start);
    for (const Step &step : derivation.stages[n].steps)
      printStage(prefixOf(derivation, n) + "directive " + toString(step.directive), step.after);
  }
  completeRoutine(derivation, schedule);
  for (std::size_t n = 0; n < derivation.stages.size(); n++)
    for (const Decision &decision : derivation.stages[n].decisions)
      printStage(prefixOf(derivation, n) + "decision: " + decision.reason + "\n  pin it with " +
                     toString(decision.directive),
                 decision.after);
  printList("statements", derivation.remarks);

  std::vector<std::string> notes;
  const std::vector<Program> &stages = derivation.routine.stages;
  for (const Program &stage : stages)
    for (const std::string &note : loweringNotes(stage))
      notes.push_back(stages.size() == 1 ? note : fmt::format("for {}, {}", stage.result, note));
  std::ranges::copy(lowerRoutine(derivation.routine).notes, std::back_inserter(notes));
  printList("lowering", notes);
}

void checkPassName(const std::string &pass) {
  std::vector<std::string> names{"lower"};
  for (const IrPass &known : irPasses()) names.emplace_back(known.name);
  if (!pass.empty() && std::ranges::count(names, pass) == 0)
    throw UserError({}, "there is no pass " + quote(pass), suggest(pass, names));
}

} // namespace

ExitStatus explainCommand(const Options &options) {
  const Schedule schedule = loadSchedule(options);
  if (!options.cin && !options.graph && !options.ir) {
    explainSteps(schedule);
    return ExitStatus::Success;
  }
  if (options.ir) checkPassName(*options.ir);
  const RoutineDerivation derivation = deriveRoutine(schedule);
  // Some directives are refused only in lowering, and `explain` must refuse what `compile` does.
  const ir::Module module = lowerRoutine(derivation.routine, options.ir.value_or(""));
  if (options.ir) print(printModule(module));
  if (options.cin) print(toString(derivation.planned) + "\n");
  if (options.graph) print(iterationGraphDot(derivation.planned.stages));
  return ExitStatus::Success;
}

} // namespace cinch
