// From a schedule's text to a program that `emitC` takes.
//
//   Derivation derivation = derive(R"({"expression": "y(i) = A(i,j) * x(j)", "formats": {"A": "csr"}})");
//   EmittedC c = emitC(derivation.program(), "");
#pragma once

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

/// Each program on the way from the expression to the kernel.
struct Derivation {
  std::optional<Equation> equation; ///< with its sums placed; none when the user wrote concrete index notation
  Program start;
  std::vector<Step> steps;
  std::vector<Decision> decisions;

  /// The last of them.
  [[nodiscard]] const Program &program() const {
    if (!decisions.empty()) return decisions.back().after;
    return steps.empty() ? start : steps.back().after;
  }
};

/// The user's directives only. The last program is valid, but may not be lowerable.
Derivation applyDirectives(const Schedule &schedule);

/// Adds the planner's decisions under `auto`. The last program then passes `checkLowerable`.
void completeDerivation(Derivation &derivation, const Schedule &schedule);

/// Both of the above.
Derivation derive(const Schedule &schedule);
Derivation derive(std::string_view scheduleText);

/// A routine, and how each of its stages came about.
struct RoutineDerivation {
  Routine routine;
  std::vector<Derivation> stages;
};

RoutineDerivation deriveRoutine(const Schedule &schedule);
RoutineDerivation deriveRoutine(std::string_view scheduleText);

/// What the statements mean as the user wrote them, whatever was fused or rewritten.
Answers referenceAnswers(const RoutineDerivation &derivation, const Inputs &inputs);

} // namespace cinch
