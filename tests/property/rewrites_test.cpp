// Every step from an expression to a lowerable program keeps the interpreter's answer, and reads back.
#include "notation/names.hpp"
#include "notation/print.hpp"
#include "notation/validity.hpp"
#include "rewrite/rewrites.hpp"
#include "support/catch.hpp"
#include "support/data.hpp"
#include "support/random_schedule.hpp"

#include <set>

using namespace cinch;
using namespace cinch::test;

namespace {

/// Each program of a derivation. A planner that refuses the user's directives leaves only their steps.
std::vector<Program> programsOf(const RandomSchedule &schedule, Derivation &derivation) {
  derivation = applyDirectives(readSchedule(schedule.text()));
  try {
    derivation = derive(schedule.text());
  } catch (const UserError &) {
    if (schedule.directives.empty()) throw;
  }
  std::vector<Program> programs{derivation.start};
  for (const Step &step : derivation.steps) programs.push_back(step.after);
  for (const Decision &decision : derivation.decisions) programs.push_back(decision.after);
  return programs;
}

std::string differenceBetween(const Entries &got, const Entries &wanted, Semiring semiring) {
  const Format exact = uniformFormat(LevelKind::Compressed, wanted.dims.size());
  return firstDifference(got, wanted, exact, semiring)
      .value_or(got.values.size() > wanted.values.size() ? "stored" : "");
}

void checkRewrites(const RandomSchedule &schedule, std::uint64_t seed) {
  Derivation derivation;
  const std::vector<Program> programs = programsOf(schedule, derivation);
  const Program &start = derivation.start;
  const std::vector<Trial> trials = smallTrials(seed);
  for (const Trial &trial : {trials[0], trials[1 + seed % (trials.size() - 1)]}) {
    const Inputs inputs = inputsFor(start, trial);
    const Entries answer = interpret(derivation.equation.value(), start, inputs);
    for (const Program &program : programs) {
      INFO(describe(program));
      validate(program);
      REQUIRE(differenceBetween(interpret(program, inputs), answer, start.semiring) == "");
    }
  }
}

void checkRandomRewrites(std::uint64_t count, Language language) {
  for (const std::uint64_t seed : seeds(count)) {
    const RandomSchedule schedule = randomSchedule(seed, seed % 5, language);
    INFO("seed " << seed << ": " << schedule.text());
    CHECK_NOTHROW(checkRewrites(schedule, seed));
  }
}

void checkReadsBack(const Program &program) {
  const std::string text = toString(program);
  INFO(text);
  const Statement parsed = parseStatement(excerptOf("<printed>", text));
  // A lone assignment is index notation too.
  if (const auto *equation = std::get_if<Equation>(&parsed.value)) {
    CHECK(equation->accumulates == program.accumulates);
    CHECK(toString(*equation) == text);
    return;
  }
  const auto &read = std::get<ConcreteStatement>(parsed.value);
  Program again = program;
  again.stmt = read.stmt;
  again.accumulates = read.accumulates;
  again.domains = read.domains;
  for (const Stmt &stmt : statementsOf(program.stmt))
    if (const auto *assign = as<Assign>(stmt); assign != nullptr && assign->increments)
      CHECK(again.domainOf(assign->lhs->name) == program.domainOf(assign->lhs->name));
  validate(again);
  CHECK(toString(again) == text);

  const auto rightSides = [](const Stmt &whole) {
    std::vector<Expr> sides;
    for (const Stmt &stmt : statementsOf(whole))
      if (const auto *assign = as<Assign>(stmt)) sides.push_back(assign->rhs);
    return sides;
  };
  CHECK(std::ranges::equal(rightSides(read.stmt), rightSides(program.stmt), same));
}

} // namespace

TEST_CASE("every rewrite keeps the interpreter's answer") { checkRandomRewrites(600, Language::Algebra); }

TEST_CASE("every rewrite keeps the answer under subscripts, conditions and reductions") {
  checkRandomRewrites(300, Language::Wide);
}

TEST_CASE("printed notation reads back") {
  const Language language = GENERATE(Language::Algebra, Language::Wide);
  for (const std::uint64_t seed : seeds(language == Language::Wide ? 100 : 200)) {
    const RandomSchedule schedule = randomSchedule(seed, seed % 5, language);
    INFO("seed " << seed << ": " << schedule.text());
    Derivation derivation;
    for (const Program &program : programsOf(schedule, derivation)) CHECK_NOTHROW(checkReadsBack(program));
    const Equation &placed = derivation.equation.value();
    CHECK(same(bindToLoops(parseExpr(excerptOf("<printed>", toString(placed.rhs))), indicesIn(placed)), placed.rhs));
  }
}

TEST_CASE("random schedules use every directive") {
  std::set<std::string> used;
  for (std::uint64_t seed = 0; seed < 200; seed++)
    for (const Directive &directive : readSchedule(randomSchedule(seed, 3).text()).directives)
      used.insert(directive.name);
  for (const DirectiveSyntax &syntax : directiveSyntax()) {
    INFO(syntax.front().key);
    CHECK(used.count(syntax.front().key) == 1);
  }
}
