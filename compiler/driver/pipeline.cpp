#include "driver/pipeline.hpp"

#include "driver/declare.hpp"
#include "notation/names.hpp"
#include "notation/validity.hpp"
#include "parse/options.hpp"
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
void ensureValid(const Program &program, const Directive &directive) {
  try {
    validate(program);
  } catch (const UserError &error) {
    throw InternalError(toString(directive) + " left an invalid statement: " + error.what());
  }
}

Equation placeSumsKeepingSizes(const Equation &equation, std::map<Index, std::int64_t> &sizes) {
  std::map<Index, Index> renamed;
  Equation placed = placeSums(equation, renamed);
  for (const auto &[fresh, original] : renamed)
    if (sizes.contains(original)) sizes[fresh] = sizes.at(original);
  return placed;
}

Schedule withNamesResolved(Schedule schedule) {
  std::set<std::string> integers;
  for (const auto &[name, type] : schedule.types) {
    integers.erase(name.text);
    if (isInteger(type)) integers.insert(name.text);
  }
  if (auto *equation = schedule.statement ? std::get_if<Equation>(&schedule.statement->value) : nullptr)
    *equation = resolveNames(*equation, integers);
  return schedule;
}

Span spanOf(const Schedule &schedule) { return schedule.statement ? schedule.statement->span : Span{}; }

} // namespace

Schedule readRequest(const Request &request) {
  Schedule schedule;
  if (request.file) schedule = parseSchedule(request.file->name, request.file->text, directiveSyntax());
  if (request.expression) schedule.statement = parseStatement(excerptOf("<expression>", *request.expression));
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

Derivation applyDirectives(const Schedule &written) {
  const Schedule schedule = withNamesResolved(written);
  Derivation derivation;
  Program &start = derivation.start;
  blame(spanOf(schedule), [&] {
    start = declareProgram(schedule);
    if (const auto *equation = std::get_if<Equation>(&schedule.statement->value)) {
      derivation.equation = placeSumsKeepingSizes(*equation, start.sizes);
      start.stmt = concretize(*derivation.equation, start);
    } else {
      start.stmt = concretize(start.stmt, start);
    }
    validate(start);
  });
  for (const Directive &directive : schedule.directives) {
    blame(directive.span, [&] {
      derivation.steps.push_back({directive, cinch::apply(derivation.program(), directive)});
    });
    ensureValid(derivation.program(), directive);
  }
  return derivation;
}

void completeDerivation(Derivation &derivation, const Schedule &schedule) {
  blame(spanOf(schedule), [&] {
    if (schedule.automatic) derivation.decisions = plan(derivation.program());
    if (!derivation.decisions.empty()) ensureValid(derivation.program(), derivation.decisions.back().directive);
    checkLowerable(derivation.program());
  });
}

Derivation derive(const Schedule &schedule) {
  Derivation derivation = applyDirectives(schedule);
  completeDerivation(derivation, schedule);
  return derivation;
}

Derivation derive(std::string_view scheduleText) { return derive(readSchedule(scheduleText)); }

RoutineDerivation deriveRoutine(const Schedule &schedule) {
  Derivation stage = derive(schedule);
  Routine routine = routineOf(stage.program());
  declareFunctions(routine, schedule);
  return {std::move(routine), {std::move(stage)}};
}

RoutineDerivation deriveRoutine(std::string_view scheduleText) { return deriveRoutine(readSchedule(scheduleText)); }

Answers referenceAnswers(const RoutineDerivation &derivation, const Inputs &inputs) {
  const Derivation &stage = derivation.stages.front();
  return {{stage.start.result,
           stage.equation ? interpret(*stage.equation, stage.start, inputs) : interpret(stage.start, inputs)}};
}

} // namespace cinch
