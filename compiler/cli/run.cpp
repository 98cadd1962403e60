#include "cli/common.hpp"

#include "driver/build.hpp"
#include "driver/execute.hpp"
#include "driver/verify.hpp"
#include "notation/entries.hpp"
#include "parse/json.hpp"
#include "parse/options.hpp"
#include "support/console.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace cinch {
namespace {

/// The file of `-o A=FILE` or `-o FILE`, refused now if it could not be written after the work.
std::string outputPath(const std::string &option, const Options &options, const Program &program) {
  std::string path = option;
  if (const std::size_t equals = option.find('=');
      equals != std::string::npos && isIdentifier(option.substr(0, equals))) {
    const Word name = parseOption("-o", option, "-o A=result.mtx").name;
    if (name.text != program.result)
      throw UserError(name.span, quote(name.text) + " is not the result", "the result is " + quote(program.result));
    path = valueOfOption(option);
  }
  refuseOverwriting(path, inputPaths(options));
  checkWritable(path);
  cinch_error error{};
  checkStatus(cinch_check_output_name(path.c_str(), storageOf(program, program.result).order, &error), error);
  return path;
}

struct Summary {
  std::string name;
  std::vector<std::int64_t> shape;
  std::optional<std::string> value; ///< of a scalar
  cinch_report report{};
  std::optional<std::string> difference;
};

std::optional<std::string> differenceFrom(const Entries &answer, const Execution &execution, const Program &program) {
  if (auto difference = firstDifference(*execution.results.at(0), answer, program)) return difference;
  if (auto difference = firstDifference(*execution.results.at(1), answer, program))
    return "after the separate assembly and compute kernels, " + *difference;
  return std::nullopt;
}

std::string counted(std::int64_t count, std::string_view one, std::string_view many) {
  std::string digits = std::to_string(count);
  for (std::size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, ",");
  return fmt::format("{} {}", digits, count == 1 ? one : many);
}

void printText(const Summary &summary, const Options &options) {
  const cinch_report &report = summary.report;
  if (summary.value)
    print(fmt::format("{}: a scalar, {}\n", summary.name, *summary.value));
  else
    print(fmt::format("{}: {} with {}\n", summary.name, fmt::join(summary.shape, " x "),
                      counted(report.entries, "entry", "entries")));
  if (options.timedRuns > 0)
    print(fmt::format("median of {} on {}: assemble {}, compute {}, fused {}\n",
                      counted(options.timedRuns, "run", "runs"), counted(report.threads, "thread", "threads"),
                      formatSeconds(report.assemble), formatSeconds(report.compute), formatSeconds(report.fused)));
  if (options.verify && !summary.difference) print("verified against the reference interpreter\n");
}

/// JSON has no infinities, NaNs or complex numbers, so those stay text.
std::string jsonValue(const std::string &scalar) {
  return scalar.find_first_of("in") == std::string::npos ? scalar : jsonString(scalar);
}

void printJson(const Summary &summary, const Options &options) {
  const cinch_report &report = summary.report;
  std::string text =
      fmt::format(R"({{"result": {}, "shape": [{}], "entries": {}, "threads": {})", jsonString(summary.name),
                  fmt::join(summary.shape, ", "), report.entries, report.threads);
  if (summary.value) text += R"(, "value": )" + jsonValue(*summary.value);
  if (options.timedRuns > 0)
    text += fmt::format(R"(, "runs": {}, "seconds": {{"assemble": {:.4g}, "compute": {:.4g}, "fused": {:.4g}}})",
                        options.timedRuns, report.assemble, report.compute, report.fused);
  if (options.verify) text += fmt::format(R"(, "verified": {})", !summary.difference);
  print(text + "}\n");
}

/// Builds and runs the kernel, and writes its result unless that is wrong.
Summary runKernel(const Derivation &derivation, const Options &options) {
  const Program &program = derivation.program();
  const auto sources = parseInputs(options.inputs, program);
  const std::string output = options.output ? outputPath(*options.output, options, program) : "";
  const std::size_t order = program.tensors.at(program.result).format.size();
  Progress progress;
  progress.show("loading the operands");
  Arguments arguments = loadArguments(program, sources, options.threads);
  Summary summary{program.result, {arguments.front()->dims, arguments.front()->dims + order}};
  const Executor executor(arguments, options.threads);
  if (!options.verify) arguments.clear();

  progress.show("building the kernel");
  const ScratchFolder scratch;
  const std::filesystem::path runner = buildRunner(program, scratch.path()).value();

  progress.show("running the kernel");
  const cinch_job job{.separate = options.verify || options.timedRuns > 0,
                      .send_results = options.verify || options.output || order == 0,
                      .runs = options.timedRuns,
                      .seconds = forever};
  Execution execution = executor.execute(runner, job).value();
  summary.report = execution.report;
  if (order == 0) summary.value = scalarText(*execution.results.front());
  if (options.verify) {
    progress.show("verifying");
    summary.difference = differenceFrom(referenceAnswer(derivation, arguments), execution, program);
  }
  if (options.output && !summary.difference) {
    progress.show("writing " + output);
    sortRows(execution.results.front());
    writeTensor(output, *execution.results.front());
  }
  return summary;
}

} // namespace

ExitStatus runCommand(const Options &options) {
  const Derivation derivation = derive(loadSchedule(options));
  printNoteworthy(derivation);
  const Summary summary = runKernel(derivation, options);
  (options.json ? printJson : printText)(summary, options);
  if (summary.difference)
    throw UserError({}, "verification failed: " + *summary.difference,
                    "unless $CFLAGS change arithmetic, this is a bug in cinch; please report it");
  return ExitStatus::Success;
}

} // namespace cinch
