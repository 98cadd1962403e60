// What the subcommands share.
#pragma once

#include "cli/commands.hpp"

namespace cinch {

/// The schedule file with the options that override it.
Schedule loadSchedule(const Options &options);

/// The schedule file and the tensors' files, which no output may replace.
std::vector<std::string> inputPaths(const Options &options);

/// Tells of each cost that the planner added unasked.
void printNoteworthy(const RoutineDerivation &derivation);

/// Tells if the kernel got fewer threads than `--threads` asked for.
void noteThreads(int given, const Options &options);

/// To standard output.
void print(std::string_view text);

/// Three digits and a unit.
std::string formatSeconds(double seconds);

} // namespace cinch
