#include "cli/common.hpp"

#include "cli/summary.hpp"
#include "driver/verify.hpp"
#include "parse/options.hpp"
#include "support/console.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace cinch {
namespace {

struct ResultFile {
  std::size_t result = 0;
  std::string path;
};

/// From `-o A=FILE`, or `-o FILE` where there is one result.
ResultFile resultFileOf(const std::string &option, const Routine &routine) {
  const std::vector<std::string> &results = routine.results;
  const std::string known =
      fmt::format("the result{} '{}'", results.size() > 1 ? "s are" : " is", fmt::join(results, "', '"));
  if (const std::size_t equals = option.find('=');
      equals == std::string::npos || !isIdentifier(option.substr(0, equals))) {
    if (results.size() == 1) return {0, option};
    throw UserError(optionValue("-o", option).span(), "there are several results, so -o must name one",
                    fmt::format("write -o {}=FILE; {}", results.front(), known));
  }
  const Word name = parseOption("-o", option, "-o A=result.mtx").name;
  const auto found = std::ranges::find(results, name.text);
  if (found == results.end())
    throw UserError(name.span, quote(name.text) + (results.size() > 1 ? " is not a result" : " is not the result"),
                    known);
  return {static_cast<std::size_t>(found - results.begin()), std::string(valueOfOption(option))};
}

/// Refuses now what could not be written after the work.
std::vector<ResultFile> resultFilesOf(const Options &options, const Routine &routine) {
  std::vector<ResultFile> files;
  StagedFiles trial;
  for (const std::string &option : options.resultFiles) {
    const auto &[result, path] = files.emplace_back(resultFileOf(option, routine));
    refuseOverwriting(path, inputPaths(options));
    trial.stage(path);
    const auto order = static_cast<int>(routine.tensors.at(routine.results[result]).format.size());
    cinch_error error{};
    checkStatus(cinch_check_output_name(path.c_str(), order, &error), error);
  }
  return files;
}

/// Unless the user chose the functions, timing adds a plan where the kernel can have one. So does verifying constants.
RoutineDerivation deriveToRun(Schedule schedule, const Options &options) {
  if (schedule.functions.empty() && (options.timedRuns > 0 || (options.verify && !schedule.constant.empty()))) {
    for (const std::string_view function : kernelFunctionNames)
      schedule.functions.push_back({std::string(function), {}});
    try {
      return deriveRoutine(schedule);
    } catch (const UserError &) {
      schedule.functions.clear();
    }
  }
  return deriveRoutine(schedule);
}

std::optional<std::string> differenceFrom(const Answers &answers, const Execution &execution, const Routine &routine) {
  constexpr std::array prefixes{"", "after the separate assembly and compute kernels, ", "after executing a plan, "};
  for (const auto &[way, results] : execution.results)
    if (const auto difference = firstDifference(results, answers, routine))
      return prefixes.at(static_cast<std::size_t>(way)) + *difference;
  return std::nullopt;
}

/// The files appear together or not at all.
void writeResults(const std::vector<ResultFile> &files, Results &results, Progress &progress) {
  StagedFiles staged;
  for (const auto &[result, path] : files) {
    progress.show("writing " + path);
    sortRows(results[result]);
    stageTensor(staged, path, *results[result]);
  }
  staged.commit();
}

/// Builds and runs the kernel, and writes its results unless one is wrong.
Summary runKernel(const RoutineDerivation &derivation, const Options &options) {
  const Routine &routine = derivation.routine;
  std::vector<Way> ways = waysOf(routine);
  if (!options.verify && options.timedRuns == 0) ways.resize(1);
  const Data data = parseData(options.data, routine);
  const std::vector<ResultFile> files = resultFilesOf(options, routine);
  Progress progress;
  progress.show("loading the operands");
  Arguments arguments = loadArguments(routine, data, options.threads);
  Summary summary{.ways = ways};
  for (const std::string &name : routine.results) {
    const std::int64_t *dims = arguments[summary.results.size()]->dims;
    summary.results.push_back({name, {dims, dims + routine.tensors.at(name).format.size()}});
  }
  const Executor executor(arguments, options.threads);
  if (!options.verify) arguments.clear();

  progress.show("building the kernel");
  const ScratchFolder scratch;
  const Runner runner = buildRunner(routine, ways, scratch.path()).value();

  progress.show("running the kernel");
  const bool scalars = std::ranges::any_of(summary.results, [](const auto &result) { return result.shape.empty(); });
  const cinch_job job{
      .send_results = options.verify || !files.empty() || scalars, .runs = options.timedRuns, .seconds = forever};
  Execution execution = executor.execute(runner, job).value();
  summary.report = execution.report;
  for (std::size_t n = 0; n < summary.results.size(); n++) {
    summary.results[n].entries = execution.entries[n];
    if (summary.results[n].shape.empty()) summary.results[n].value = scalarText(*execution.results.at(ways.front())[n]);
  }
  if (options.verify) {
    progress.show("verifying");
    summary.difference = differenceFrom(referenceAnswers(derivation, inputsOf(routine, arguments)), execution, routine);
  }
  if (!files.empty() && !summary.difference) writeResults(files, execution.results.at(ways.front()), progress);
  return summary;
}

} // namespace

ExitStatus runCommand(const Options &options) {
  const RoutineDerivation derivation = deriveToRun(loadSchedule(options), options);
  printNoteworthy(derivation);
  const Summary summary = runKernel(derivation, options);
  noteThreads(summary.report.threads, options);
  print(options.json ? summaryAsJson(summary, options) : summaryAsText(summary, options));
  if (summary.difference)
    throw UserError({}, "verification failed: " + *summary.difference,
                    "unless $CFLAGS change arithmetic, this is a bug in cinch; please report it");
  return ExitStatus::Success;
}

} // namespace cinch
