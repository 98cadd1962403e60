// The kernels that tests know by name: each file in schedules/, and each entry of features.json.
#pragma once

#include "support/kernels.hpp"

namespace cinch::test {

/// A kernel with small trials, and with large ones that reach the vector paths and each kind of workspace.
KernelCase namedKernel(const std::string &name);
std::vector<KernelCase> namedKernels(const std::vector<std::string> &names);

/// `features`, `routines` or `plans`.
std::vector<std::string> namesOf(const std::string &group);

/// Builds and runs a file of programs/ with the kernels of some schedule files beside it.
std::string runWith(const std::string &file, const std::vector<std::string> &schedules, const Toolchain &toolchain);

} // namespace cinch::test
