#include "driver/pipeline.hpp"

#include "compose/passes.hpp"
#include "compose/temporaries.hpp"
#include "emit/passes.hpp"
#include "lower/kernels/kernels.hpp"
#include "notation/recurrence.hpp"
#include "notation/validity.hpp"
#include "parse/options.hpp"
#include "plan/spelling.hpp"
#include "rewrite/rewrites.hpp"

namespace cinch {
namespace {

/// Gives an error that has no place of its own the place of what caused it.
template <class Stage> void blame(const Span &cause, const Stage &stage) {
  try {
    stage();
  } catch (UserError &error) {
    if (!error.span.source) error.span = cause;
    throw;
  }
}

/// A rewrite checks its own preconditions, so an invalid result is our fault.
void ensureValid(const Program &program, const std::string &rewrite) {
  try {
    validate(program);
    checkRecurrence(program, {});
  } catch (const UserError &error) {
    throw InternalError(rewrite + " left an invalid statement: " + error.what());
  }
}

Equation placeSumsKeepingSizes(const Equation &equation, std::map<Index, std::int64_t> &sizes) {
  std::map<Index, Index> renamed;
  Equation placed = placeSums(equation, renamed);
  for (const auto &[fresh, original] : renamed)
    if (sizes.contains(original)) sizes[fresh] = sizes.at(original);
  return placed;
}

/// Gives a statement its loops. The formats of the temporaries that it reads are known by then.
void concretizeStage(Script &script, std::size_t n) {
  Routine &routine = script.routine;
  Program &stage = routine.stages[n];
  std::optional<Equation> &equation = script.equations[n];
  takeTensors(stage, routine);
  if (equation) equation = placeSumsKeepingSizes(*equation, stage.sizes);
  stage.stmt = equation ? concretize(*equation, stage) : concretize(stage.stmt, stage);
  validate(stage);
  checkRecurrence(stage, script.places[n]);
  const auto asked = script.letFormats.find(stage.result);
  if (routine.isTemporary(stage.result))
    chooseTemporaryFormat(stage, asked == script.letFormats.end() ? WorkspaceFormat{} : asked->second, routine);
}

Span spanOf(const Schedule &schedule) { return schedule.statements.empty() ? Span{} : schedule.statements.back().span; }

/// The stages that directives start from.
RoutineDerivation composeStages(const Schedule &schedule) {
  RoutineDerivation derivation{declareScript(schedule)};
  Script &script = derivation.script;
  for (std::size_t n = 0; n < script.places.size(); n++) blame(script.places[n], [&] { concretizeStage(script, n); });
  checkTemporariesSized(script.routine);

  Routine &routine = derivation.planned = script.routine;
  pushAlongColumns(routine, script.equations, derivation.remarks);
  fuseLets(routine, script.letFormats, derivation.remarks);
  chooseFunctions(routine, schedule.functions, derivation.remarks);
  markVectors(routine, derivation.remarks);
  for (const Program &stage : routine.stages) derivation.stages.push_back({std::nullopt, stage});
  if (script.equations.size() == 1 && routine.stages.size() == 1)
    derivation.stages.front().equation = script.equations.front();
  else
    for (const Program &stage : routine.stages) ensureValid(stage, "fusing statements");
  return derivation;
}

void applyDirective(const Directive &directive, RoutineDerivation &derivation) {
  std::vector<Program> &stages = derivation.planned.stages;
  const std::vector<std::optional<Directive>> aimed = aimAtStages(directive, stages);
  for (std::size_t n = 0; n < stages.size(); n++) {
    const std::optional<Directive> &own = aimed[n];
    if (!own) continue;
    stages[n] = cinch::apply(stages[n], *own);
    ensureValid(stages[n], toString(*own));
    derivation.stages[n].steps.push_back({*own, stages[n]});
  }
}

void planStage(RoutineDerivation &derivation, std::size_t n, bool automatic) {
  Derivation &stage = derivation.stages[n];
  if (automatic) stage.decisions = plan(stage.program());
  for (Decision &decision : stage.decisions) decision.directive = inStage(decision.directive, derivation, n);
  if (!stage.decisions.empty()) ensureValid(stage.program(), toString(stage.decisions.back().directive));
  checkLowerable(stage.program());
  derivation.planned.stages[n] = stage.program();
}

} // namespace

Schedule readRequest(const Request &request) {
  Schedule schedule;
  if (request.file) schedule = parseSchedule(request.file->name, request.file->text, directiveSyntax());
  if (request.expression) schedule.statements = parseStatements(excerptOf("<expression>", *request.expression));
  if (request.name) {
    const Excerpt name = optionValue("--name", *request.name);
    schedule.name = Word{name.text, name.span()};
  }
  for (const std::string &format : request.formats) applyFormatOption(schedule, format);
  for (const std::string &type : request.types) applyTypeOption(schedule, type);
  for (const std::string &size : request.sizes) applySizeOption(schedule, size);
  applyFunctionsOptions(schedule, request.functions);
  applyConstantOptions(schedule, request.constant);
  return schedule;
}

Schedule readSchedule(std::string_view text) { return parseSchedule("schedule.json", text, directiveSyntax()); }

RoutineDerivation startRoutine(const Schedule &schedule) {
  RoutineDerivation derivation;
  blame(spanOf(schedule), [&] { derivation = composeStages(schedule); });
  for (const Directive &directive : schedule.directives)
    blame(directive.span, [&] { applyDirective(directive, derivation); });
  return derivation;
}

void completeRoutine(RoutineDerivation &derivation, const Schedule &schedule) {
  for (std::size_t n = 0; n < derivation.stages.size(); n++)
    blame(spanOf(schedule), [&] { planStage(derivation, n, schedule.automatic); });
  derivation.routine = derivation.planned;
  copyOldValues(derivation.routine, derivation.remarks);
  shareLoops(derivation.routine, derivation.remarks);
}

ir::Module lowerRoutine(const Routine &routine, std::string_view lastPass) {
  ir::Module module = lowerKernels(routine);
  if (lastPass != "lower") runPasses(module, lastPass);
  return module;
}

EmittedC emitC(const Routine &routine, const EmitOptions &options) {
  return printC(routine, lowerRoutine(routine), options);
}

EmittedC emitC(const Routine &routine, const std::string &headerName) {
  return emitC(routine, EmitOptions{headerName, {}, {}});
}

RoutineDerivation deriveRoutine(const Schedule &schedule) {
  RoutineDerivation derivation = startRoutine(schedule);
  completeRoutine(derivation, schedule);
  return derivation;
}

RoutineDerivation deriveRoutine(std::string_view scheduleText) { return deriveRoutine(readSchedule(scheduleText)); }

Directive inStage(const Directive &directive, const RoutineDerivation &derivation, std::size_t stage) {
  if (derivation.stages.size() == 1 || directive.find("stage") != nullptr) return directive;
  Argument number;
  number.count = static_cast<std::int64_t>(stage + 1);
  return with(directive, "stage", number);
}

Answers referenceAnswers(const RoutineDerivation &derivation, const Inputs &inputs) {
  return interpret(derivation.script.routine, inputs, derivation.script.equations);
}

} // namespace cinch
