#include "cli/common.hpp"

#include "driver/kernel_name.hpp"
#include "support/console.hpp"
#include "support/diff.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace cinch {
namespace {

namespace fs = std::filesystem;

struct Output {
  fs::path path;
  std::string text;
};

/// C leaves quotes and backslashes in an `#include` undefined, and reads two question marks as a trigraph.
void checkIncludable(const std::string &name) {
  if (name != printable(name) || name.find_first_of("\"'\\\n") != std::string::npos ||
      name.find("??") != std::string::npos)
    throw UserError({}, "the header's name " + quote(name) + " cannot stand in an #include line",
                    "give -o a name in UTF-8 without quotes, backslashes, control characters or two '?' in a row");
}

ExitStatus reportStale(const std::vector<Output> &outputs) {
  ExitStatus status = ExitStatus::Success;
  for (const Output &output : outputs) {
    const bool exists = fs::exists(output.path);
    const std::string diff = unifiedDiff(output.path, exists ? readFile(output.path) : "", output.text);
    if (diff.empty()) continue;
    print(diff);
    printMessage(output.path.string() + (exists ? " is stale" : " is missing") + ": run again without --check");
    status = ExitStatus::Stale;
  }
  return status;
}

} // namespace

ExitStatus compileCommand(const Options &options) {
  Schedule schedule = loadSchedule(options);
  const fs::path source = options.output.value_or("");
  const fs::path header = fs::path(source).replace_extension(".h");
  if (options.output) {
    checkIncludable(header.filename());
    if (!schedule.name) schedule.name = Word{kernelNameFrom(source.stem().string()), {}};
  }
  const Derivation derivation = derive(schedule);
  const EmittedC code = emitC(derivation.program(), options.output ? header.filename().string() : "");
  printNoteworthy(derivation);
  if (!options.output) {
    print(code.source);
    return ExitStatus::Success;
  }

  const std::vector<Output> outputs{{header, code.header}, {source, code.source}};
  for (const Output &output : outputs) refuseOverwriting(output.path, inputPaths(options));
  if (options.check) return reportStale(outputs);
  StagedFiles files;
  for (const Output &output : outputs) files.stage(output.path, output.text);
  files.commit();
  return ExitStatus::Success;
}

} // namespace cinch
