// Runs emitted kernels on seeded data and holds them to the interpreter.
#pragma once

#include "support/data.hpp"
#include "support/workshop.hpp"

namespace cinch::test {

struct KernelCase {
  std::string label; ///< what a failure shows
  RoutineDerivation derivation;
  std::vector<Trial> trials;
};

/// With a plan too, if the kernel can have one. The bits of `constants` say which operands are constant.
KernelCase withPlan(KernelCase kernel, std::uint64_t constants);

/// Links all the kernels with `main`, a file in support/c, and runs each. A failure fails the running test.
void checkKernels(const std::vector<KernelCase> &cases, const Toolchain &toolchain, const std::string &main = "run.c");

} // namespace cinch::test
