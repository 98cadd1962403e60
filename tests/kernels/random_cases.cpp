#include "random_cases.hpp"

#include "support/catch.hpp"

namespace cinch::test {
namespace {

/// Drops directives from the end until none is refused. A schedule with none must compile.
KernelCase lowerable(RandomSchedule schedule, std::uint64_t seed) {
  for (;; schedule.directives.pop_back()) {
    INFO(schedule.text());
    try {
      const Derivation derivation = derive(schedule.text());
      emitC(derivation.program(), "");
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

void checkKernelsUnderTcc(std::vector<KernelCase> cases) {
  std::erase_if(cases, [](const KernelCase &kernel) { return isComplex(kernel.derivation.start.valueType()); });
  checkKernels(cases, {"tcc -std=c99 -Wall -Werror"});
}

} // namespace cinch::test
