#include "support/workshop.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>

namespace cinch::test {

std::string strictly(const std::string &compiler) {
  return compiler + " -std=c99 -pedantic -Wall -Wextra -Werror -DCINCH_GRAIN=1";
}

Toolchain sanitized(const std::string &flags) {
  return {strictly("gcc -O1 -g1 -fopenmp -fsanitize=address,undefined -fno-sanitize-recover=all " + flags),
          "env ASAN_OPTIONS=allocator_may_return_null=1"};
}

Toolchain starved(const std::string &flags) {
  return sanitized(flags + " -Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=posix_memalign");
}

std::string shellWord(const std::string &text) {
  std::string word = "'";
  for (const char letter : text) word += letter == '\'' ? R"('\'')" : std::string(1, letter);
  return word + "'";
}

std::string sourceWord(const std::string &relative) { return shellWord(CINCH_SOURCE_DIR "/" + relative); }

std::string includeFlags() {
  return fmt::format("-I. -I{} -I{} -I{}", sourceWord("runtime/include"), sourceWord("runtime"), sourceWord("tests"));
}

std::vector<std::string> scheduleNames() {
  std::vector<std::string> names;
  for (const auto &file : std::filesystem::directory_iterator(CINCH_SOURCE_DIR "/schedules"))
    if (file.path().extension() == ".json") names.push_back(file.path().stem());
  std::ranges::sort(names);
  return names;
}

RoutineDerivation deriveNamed(const std::string &name) {
  return deriveRoutine(readFile(CINCH_SOURCE_DIR "/schedules/" + name + ".json"));
}

void Workshop::emit(const Routine &routine) const {
  const auto [header, source] = emitC(routine, routine.name + ".h");
  write(routine.name + ".h", header);
  write(routine.name + ".c", source);
}

void Workshop::write(const std::string &name, const std::string &contents) const {
  writeFile(folder.path() / name, contents);
}

std::string Workshop::run(const std::string &command) const {
  // Threads that spin would starve each other where there are fewer cores than a test asks for.
  const std::string line =
      fmt::format("cd {} && export OMP_WAIT_POLICY=passive && {{ {}; }} >log 2>&1", shellWord(folder.path()), command);
  if (std::system(line.c_str()) == 0) return "";
  return fmt::format("failed: {}\n{}", command, readFile(folder.path() / "log", 3000));
}

} // namespace cinch::test
