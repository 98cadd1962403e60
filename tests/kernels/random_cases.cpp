#include "random_cases.hpp"

#include "support/catch.hpp"
#include "support/random_statements.hpp"

namespace cinch::test {
namespace {

/// Drops directives from the end until none is refused. A schedule with none must compile.
KernelCase lowerable(RandomSchedule schedule, std::uint64_t seed) {
  for (;; schedule.directives.pop_back()) {
    try {
      const RoutineDerivation derivation = deriveRoutine(schedule.text());
      emitC(derivation.routine, "");
      return {"seed " + std::to_string(seed) + ": " + schedule.text(), derivation, smallTrials(seed)};
    } catch (const UserError &error) {
      if (schedule.directives.empty()) throw InternalError(schedule.text() + " is refused: " + error.what());
    } catch (const std::exception &error) {
      throw InternalError(schedule.text() + ": " + error.what());
    }
  }
}

} // namespace

std::vector<KernelCase> randomCases(const std::vector<std::uint64_t> &seeds, std::uint64_t offset, Language language) {
  std::vector<KernelCase> cases;
  for (const std::uint64_t seed : seeds)
    CHECK_NOTHROW(cases.push_back(lowerable(randomSchedule(seed + offset, seed % 4, language), seed + offset)));
  return cases;
}

std::vector<KernelCase> randomRoutines(const std::vector<std::uint64_t> &seeds, std::uint64_t offset) {
  std::vector<KernelCase> cases;
  for (const std::uint64_t seed : seeds)
    CHECK_NOTHROW(cases.push_back(lowerable({randomStatements(seed + offset)}, seed + offset)));
  return cases;
}

void checkKernelsUnderTcc(std::vector<KernelCase> cases) {
  std::erase_if(cases, [](const KernelCase &kernel) {
    return std::ranges::any_of(kernel.derivation.routine.tensors,
                               [](const auto &named) { return isComplex(named.second.type); });
  });
  for (KernelCase &kernel : cases) kernel = withPlan(kernel, Random(kernel.trials.front().seed).below(SIZE_MAX));
  checkKernels(cases, {"tcc -std=c99 -Wall -Werror"});
}

} // namespace cinch::test
