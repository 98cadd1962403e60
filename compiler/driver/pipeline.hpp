// From a schedule's text to C.
//
//   RoutineDerivation derivation = deriveRoutine(R"({"expression": "y(i) = A(i,j) * x(j)", "formats": {"A": "csr"}})");
//   EmittedC c = emitC(derivation.routine, "");
#pragma once

#include "driver/declare.hpp"
#include "emit/emit.hpp"
#include "notation/reference.hpp"
#include "parse/schedule.hpp"
#include "plan/plan.hpp"

namespace cinch {

/// A schedule file and the options that override it, all as the user typed them.
struct Request {
  std::optional<Source> file;
  std::optional<std::string> expression;
  std::optional<std::string> name;
  std::vector<std::string> formats;   ///< `B:csr`
  std::vector<std::string> types;     ///< `f32` or `B:f32`
  std::vector<std::string> sizes;     ///< `j=32`
  std::vector<std::string> functions; ///< `fused,prepare`
  std::vector<std::string> constant;  ///< `A` or `A,B`
};

Schedule readRequest(const Request &request);

/// A request of a schedule file alone, which errors call `schedule.json`.
Schedule readSchedule(std::string_view text);

struct Step {
  Directive directive;
  Program after;
};

/// Each program on the way from a stage's statements to its loops.
struct Derivation {
  std::optional<Equation> equation; ///< with its sums placed; only for a routine of one such statement
  Program start;
  std::vector<Step> steps;
  std::vector<Decision> decisions;

  /// The last of them.
  [[nodiscard]] const Program &program() const {
    if (!decisions.empty()) return decisions.back().after;
    return steps.empty() ? start : steps.back().after;
  }
};

/// A routine, and how it came about.
struct RoutineDerivation {
  Script script;
  std::vector<Derivation> stages;   ///< of `planned`
  Routine planned;                  ///< the statements, fused and scheduled
  Routine routine;                  ///< with the copies that old values need, and the loops that its stages share
  std::vector<std::string> remarks; ///< what was fused, and what was not and why
};

/// The statements fused into stages, and the user's directives. Each stage is valid, but may not be lowerable.
RoutineDerivation startRoutine(const Schedule &schedule);

/// Adds the planner's decisions under `auto`, and sets `routine`.
void completeRoutine(RoutineDerivation &derivation, const Schedule &schedule);

/// Both of the above.
RoutineDerivation deriveRoutine(const Schedule &schedule);
RoutineDerivation deriveRoutine(std::string_view scheduleText);

/// The IR after the pass of that name, after `lower`, or else after all. Refuses a loop directive that the tensors'
/// formats rule out.
ir::Module lowerRoutine(const Routine &routine, std::string_view lastPass = {});

/// Lowers and prints.
EmittedC emitC(const Routine &routine, const EmitOptions &options);
EmittedC emitC(const Routine &routine, const std::string &headerName);

/// The directive, narrowed to one of the derivation's stages.
Directive inStage(const Directive &directive, const RoutineDerivation &derivation, std::size_t stage);

/// What the statements mean as the user wrote them, whatever was fused or rewritten.
Answers referenceAnswers(const RoutineDerivation &derivation, const Inputs &inputs);

} // namespace cinch
