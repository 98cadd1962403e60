// Running built kernels on one set of arguments. Each run is a process of its own, so that any compiler, OpenMP
// library or sanitizer will do, and a slow kernel can be stopped.
#pragma once

#include "driver/arguments.hpp"
#include "driver/build.hpp"
#include "runner/runner.h"
#include "support/cleanup.hpp"
#include "support/process.hpp"

namespace cinch {

struct Execution {
  cinch_report report{};
  std::vector<std::int64_t> entries; ///< by result
  std::map<Way, Results> results;    ///< if the job asks for them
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
  [[nodiscard]] std::optional<Execution> execute(const Runner &runner, const cinch_job &job,
                                                 double seconds = forever) const;

private:
  ScratchFolder scratch;
  int threads;
};

} // namespace cinch
