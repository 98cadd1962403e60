// The kernels that tests know by name: each file in schedules/, and each entry of features.json.
#pragma once

#include "support/kernels.hpp"

namespace cinch::test {

/// A kernel with small trials, and with large ones that reach the vector paths and each kind of workspace.
KernelCase namedKernel(const std::string &name);
std::vector<KernelCase> namedKernels(const std::vector<std::string> &names);

std::vector<std::string> featureNames();

} // namespace cinch::test
