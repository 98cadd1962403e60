// A scratch folder in which emitted C is compiled and run.
#pragma once

#include "driver/pipeline.hpp"
#include "support/files.hpp"

namespace cinch::test {

/// A C compiler with its flags, and what starts the programs that it builds. Both are shell commands.
struct Toolchain {
  std::string compiler;
  std::string launcher;
};

/// Every warning is an error, and threads start on the smallest inputs.
std::string strictly(const std::string &compiler);

/// gcc with OpenMP, ASan and UBSan, and further `flags`.
Toolchain sanitized(const std::string &flags = "");

/// The same for `starve.c`, which stands in for the allocator.
Toolchain starved(const std::string &flags);

std::string shellWord(const std::string &text);

/// The repository's file `relative`, as a word for the shell.
std::string sourceWord(const std::string &relative);

/// For a program of the tests: the scratch folder, the runtime and the tests themselves.
std::string includeFlags();

/// The stems of the files in schedules/, in order.
std::vector<std::string> scheduleNames();
RoutineDerivation deriveNamed(const std::string &name);

class Workshop {
public:
  /// Writes NAME.c and NAME.h.
  void emit(const Routine &routine) const;
  void write(const std::string &name, const std::string &contents) const;

  /// Runs a shell command in the folder. Says nothing if it succeeds, and else gives what it printed.
  [[nodiscard]] std::string run(const std::string &command) const;

  ScratchFolder folder;
};

} // namespace cinch::test
