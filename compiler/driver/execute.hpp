// Running built kernels on one set of arguments. Each run is a process of its own, so that any compiler, OpenMP
// library or sanitizer will do, and a slow kernel can be stopped.
#pragma once

#include "driver/arguments.hpp"
#include "runner/runner.h"
#include "support/cleanup.hpp"
#include "support/process.hpp"

namespace cinch {

struct Execution {
  cinch_report report{};
  /// If the job asks for them: the fused kernel's result, then that of the separate kernels.
  std::vector<OwnedTensor> results;
};

/// A kernel that returned a status, or did not return.
class KernelFailure : public UserError {
public:
  KernelFailure(const std::string &cause, std::string advice) : UserError({}, cause, std::move(advice)) {}
};

class Executor {
public:
  /// Keeps its own copy of the arguments. Zero `threadCount` leaves the number to OpenMP.
  Executor(const Arguments &arguments, int threadCount);

  /// Nothing if the program needs more than `seconds`.
  [[nodiscard]] std::optional<Execution> execute(const std::filesystem::path &runner, const cinch_job &job,
                                                 double seconds = forever) const;

private:
  ScratchFolder scratch;
  int threads;
};

} // namespace cinch
