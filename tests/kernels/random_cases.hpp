// Random schedules as kernels to run.
#pragma once

#include "support/kernels.hpp"
#include "support/random_schedule.hpp"

namespace cinch::test {

/// One for each seed plus `offset`. A schedule that cannot be compiled, even without its directives, fails the test.
std::vector<KernelCase> randomCases(const std::vector<std::uint64_t> &seeds, std::uint64_t offset, Language language);

/// The same for kernels of several statements.
std::vector<KernelCase> randomRoutines(const std::vector<std::uint64_t> &seeds, std::uint64_t offset);

/// tcc compiles in a hundredth of the time, which buys many more cases, and a plan for each, though without threads
/// or complex types.
void checkKernelsUnderTcc(std::vector<KernelCase> cases);

} // namespace cinch::test
