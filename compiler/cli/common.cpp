#include "cli/common.hpp"

#include "notation/notes.hpp"
#include "parse/limits.hpp"
#include "parse/options.hpp"
#include "support/console.hpp"
#include "support/files.hpp"

#include <fmt/format.h>

namespace cinch {

Schedule loadSchedule(const Options &options) {
  Request request = options.request;
  if (request.expression && request.expression->ends_with(".json")) {
    const Excerpt text = excerptOf("<expression>", *request.expression);
    throw UserError(text.span(), "expected an expression, found a file's name", "put -s before a schedule file");
  }
  // One byte past the limit is enough to refuse the file.
  if (options.schedulePath == "-")
    request.file = {"<stdin>", readStream(stdin, "<stdin>", maxScheduleBytes + 1)};
  else if (options.schedulePath)
    request.file = {*options.schedulePath, readFile(*options.schedulePath, maxScheduleBytes + 1)};
  return readRequest(request);
}

std::vector<std::string> inputPaths(const Options &options) {
  std::vector<std::string> paths;
  if (options.schedulePath) paths.push_back(options.schedulePath == "-" ? "/dev/stdin" : *options.schedulePath);
  for (const std::string &input : options.data.inputs) paths.emplace_back(valueOfOption(input));
  return paths;
}

void printNoteworthy(const RoutineDerivation &derivation) {
  for (const Note &note : notesOn(derivation.script.routine, derivation.script.equations)) printMessage(render(note));
  for (const Derivation &stage : derivation.stages)
    for (const Decision &decision : stage.decisions)
      if (decision.noteworthy) printNote(decision.reason);
}

void noteThreads(int given, const Options &options) {
  if (given < options.threads)
    printNote(fmt::format("the kernel got {} of the {} threads asked for; check $OMP_THREAD_LIMIT, $OMP_DYNAMIC and "
                          "that $CFLAGS turn OpenMP on",
                          given, options.threads));
}

void print(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot write to standard output");
}

std::string formatSeconds(double seconds) {
  const std::size_t thousands = seconds >= 1 ? 0 : seconds >= 1e-3 ? 1 : 2;
  const double scaled = seconds * std::array{1.0, 1e3, 1e6}.at(thousands);
  const int decimals = scaled >= 100 ? 0 : scaled >= 10 ? 1 : 2;
  return fmt::format("{:.{}f} {}", scaled, decimals, std::array{"s", "ms", "us"}.at(thousands));
}

} // namespace cinch
