// Kernels for random expressions, formats and directives agree with the interpreter.
#include "support/catch.hpp"
#include "support/kernels.hpp"
#include "support/random_schedule.hpp"

using namespace cinch;
using namespace cinch::test;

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

TEST_CASE("random kernels agree with the interpreter in values and pattern") {
  std::vector<KernelCase> cases;
  for (const std::uint64_t seed : seeds(40))
    CHECK_NOTHROW(cases.push_back(lowerable(randomSchedule(seed, seed % 4), seed)));
  checkKernels(cases, sanitized());
}

// tcc compiles in a hundredth of the time, which buys many more cases, though without threads or complex types.
TEST_CASE("many more random kernels agree with the interpreter under tcc") {
  std::vector<KernelCase> cases;
  for (const std::uint64_t seed : seeds(300)) {
    const std::uint64_t other = seed + 1000000;
    CHECK_NOTHROW(cases.push_back(lowerable(randomSchedule(other, seed % 4), other)));
  }
  std::erase_if(cases, [](const KernelCase &kernel) { return isComplex(kernel.derivation.start.valueType()); });
  checkKernels(cases, {"tcc -std=c99 -Wall -Werror"});
}
