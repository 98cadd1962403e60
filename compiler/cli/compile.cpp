#include "cli/common.hpp"

#include "driver/kernel_name.hpp"
#include "emit/helpers.hpp"
#include "emit/stale.hpp"
#include "support/console.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace cinch {
namespace {

namespace fs = std::filesystem;

struct Output {
  fs::path path;
  std::string text;
  bool isShared = false; ///< the helpers' file
};

/// C leaves quotes and backslashes in an `#include` undefined, and reads two question marks as a trigraph.
std::string includable(const std::string &name, const std::string &what, const std::string &option) {
  if (name != printable(name) || name.find_first_of("\"'\\\n") != std::string::npos ||
      name.find("??") != std::string::npos)
    throw UserError({}, what + " name " + quote(name) + " cannot stand in an #include line",
                    "give " + option +
                        " a name in UTF-8 without quotes, backslashes, control characters or two '?' in a row");
  return name;
}

void checkHelpersName(const fs::path &helpers) {
  if (helpers.extension() != ".h")
    throw UserError({}, "the helpers' name " + quote(helpers.string()) + " does not end in .h",
                    "write it as in --helpers cinch_helpers.h");
}

/// The path from the source's folder, where the C compiler looks first.
std::string helpersAsIncluded(const fs::path &helpers, const fs::path &source, const fs::path &header) {
  const auto folderOf = [](const fs::path &file) { return fs::weakly_canonical(fs::absolute(file).parent_path()); };
  const fs::path relative = (folderOf(helpers) / helpers.filename()).lexically_relative(folderOf(source));
  if (relative == header.filename())
    throw UserError({}, quote(helpers.string()) + " is the kernel's own header", "give --helpers another name");
  return includable(relative.generic_string(), "the helpers'", "--helpers");
}

std::string textOnDisk(const fs::path &path) { return fs::is_regular_file(path) ? readFile(path) : ""; }

ExitStatus reportStale(const std::vector<Output> &outputs) {
  ExitStatus status = ExitStatus::Success;
  for (const auto &[path, text, isShared] : outputs) {
    const bool exists = fs::exists(path);
    const std::string onDisk = exists ? readFile(path) : "";
    if (onDisk == text) continue;
    const Staleness stale =
        isShared ? Staleness{{}, compareHelpers(path, onDisk, text)} : compareKernels(path, onDisk, text);
    print(stale.diff + stale.helpers);
    printMessage(path.string() + (exists ? " is stale" : " is missing") + ": run again without --check");
    status = ExitStatus::Stale;
  }
  return status;
}

/// The shared file keeps its date while it is right, or each kernel that is generated would rebuild all the others.
/// Those that write it at the same time write the same bytes, and each puts a whole file in place.
void writeOutputs(const std::vector<Output> &outputs) {
  StagedFiles files;
  for (const auto &[path, text, isShared] : outputs)
    if (!isShared || textOnDisk(path) != text) files.stage(path, text);
  files.commit();
}

ExitStatus deliver(const std::vector<Output> &outputs, const Options &options) {
  for (const Output &output : outputs) refuseOverwriting(output.path, inputPaths(options));
  if (options.check) return reportStale(outputs);
  writeOutputs(outputs);
  return ExitStatus::Success;
}

} // namespace

ExitStatus compileCommand(const Options &options) {
  if (options.helpers) checkHelpersName(*options.helpers);
  if (options.helpers && !options.output) return deliver({{*options.helpers, sharedHelpersFile(), true}}, options);
  Schedule schedule = loadSchedule(options);
  const fs::path source = options.output.value_or("");
  const fs::path header = fs::path(source).replace_extension(".h");
  EmitOptions emitting{{}, {}, schedule.directives};
  if (options.output) {
    emitting.headerName = includable(header.filename(), "the header's", "-o");
    if (options.helpers) emitting.helpersName = helpersAsIncluded(*options.helpers, source, header);
    if (!schedule.name) schedule.name = Word{kernelNameFrom(source.stem().string()), {}};
  }
  const RoutineDerivation derivation = deriveRoutine(schedule);
  const EmittedC code = emitC(derivation.routine, emitting);
  printNoteworthy(derivation);
  if (!options.output) {
    print(code.source);
    return ExitStatus::Success;
  }

  std::vector<Output> outputs{{header, code.header}, {source, code.source}};
  // It comes first, so that no kernel is older than its helpers.
  if (options.helpers) outputs.insert(outputs.begin(), {*options.helpers, sharedHelpersFile(), true});
  return deliver(outputs, options);
}

} // namespace cinch
