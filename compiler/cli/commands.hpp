// The subcommands. Each returns the exit status, or throws.
#pragma once

#include "driver/pipeline.hpp"
#include "parse/data.hpp"

namespace cinch {

enum class ExitStatus { Success = 0, Refused = 1, BadUsage = 2, Stale = 3, Bug = 70 };

struct Options {
  std::optional<std::string> schedulePath;
  Request request; ///< without the file, which `loadSchedule` reads
  std::optional<std::string> output;
  std::optional<std::string> helpers; ///< the file that kernels share
  bool check = false;
  bool cin = false;
  bool graph = false;
  bool signature = false;
  std::optional<std::string> ir; ///< the pass to print the IR after; empty for the last
  DataOptions data;
  std::vector<std::string> resultFiles; ///< the `-o` of `run`
  int threads = 0;                      ///< zero leaves it to OpenMP
  int timedRuns = 0;
  bool verify = false;
  bool json = false;
  std::optional<std::string> tunedFunction;
  double budget = 60;
};

ExitStatus compileCommand(const Options &options);
ExitStatus explainCommand(const Options &options);
ExitStatus signatureCommand(const Options &options);
ExitStatus runCommand(const Options &options);
ExitStatus tuneCommand(const Options &options);

} // namespace cinch
