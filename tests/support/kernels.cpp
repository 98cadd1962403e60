#include "support/kernels.hpp"

#include "lower/prepare/blueprint.hpp"
#include "notation/ranges.hpp"
#include "support/c/wire.h"
#include "support/catch.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

namespace cinch::test {
namespace {

bool isSizedByResult(const Routine &routine, const std::string &result) {
  const Ranges ranges = rangesOf(routine);
  std::set<std::size_t> known;
  for (const std::string &operand : routine.operands)
    known.insert(ranges.ofTensor.at(operand).begin(), ranges.ofTensor.at(operand).end());
  return std::ranges::any_of(ranges.ofTensor.at(result),
                             [&](std::size_t range) { return !known.contains(range) && !ranges.all[range].fixed; });
}

wire_trial headerOf(const Routine &routine) {
  wire_trial header{.tensors = static_cast<int>(routine.arguments().size()),
                    .results = static_cast<int>(routine.results.size())};
  for (std::size_t n = 0; n < routine.results.size(); n++) {
    if (routine.filled.contains(routine.results[n])) header.filled |= 1U << n;
    if (isSizedByResult(routine, routine.results[n])) header.sized_by_result |= 1U << n;
  }
  header.execute_allocates =
      routine.functions.contains(KernelFunction::Prepare) &&
      std::ranges::count(blueprintOf(routine).steps, PlanStep::Kind::Afresh, &PlanStep::kind) > 0;
  return header;
}

/// Writes the trials to `file`, and gives the answer to each round of each.
std::vector<std::array<Answers, 2>> writeTrials(const KernelCase &kernel, FILE *file) {
  Routine written = kernel.derivation.script.routine;
  written.constant = kernel.derivation.routine.constant;
  wire_trial header = headerOf(kernel.derivation.routine);
  std::vector<std::array<Answers, 2>> answers;
  for (const Trial &trial : kernel.trials) {
    header.threads = trial.threads;
    std::fwrite(&header, sizeof header, 1, file);
    int round = 0;
    for (Answers &answer : answers.emplace_back()) {
      const Arguments arguments = argumentsFor(written, trial, round++);
      for (const OwnedTensor &argument : arguments)
        ensure(cinch_send(file, *argument) == CINCH_OK, "cannot write trials");
      answer = referenceAnswers(kernel.derivation, inputsOf(written, arguments));
    }
  }
  return answers;
}

std::string runKernel(const Workshop &workshop, const Toolchain &toolchain, const KernelCase &kernel,
                      std::size_t number) {
  const auto answers = writeTrials(kernel, openFile(workshop.folder.path() / "trials", "wb").get());
  std::string failure =
      workshop.run(fmt::format("timeout 300 {} ./kernels {} <trials >results", toolchain.launcher, number));
  if (!failure.empty()) return failure;

  const Routine &routine = kernel.derivation.routine;
  const File file = openFile(workshop.folder.path() / "results", "rb");
  std::set<int> reported;
  for (wire_label label{}; std::fread(&label, sizeof label, 1, file.get()) == 1; reported.insert(label.trial)) {
    Results results(routine.results.size());
    for (OwnedTensor &result : results)
      if (cinch_receive(file.get(), result.get()) != CINCH_OK) return "a result is cut short";
    const Answers &answer = answers.at(label.trial).at(label.round);
    if (const auto difference = firstDifference(results, answer, routine))
      return fmt::format("trial {} ({}), {}: {}", label.trial, fmt::join(answer.begin()->second.dims, " x "),
                         label.calls, *difference);
  }
  return reported.size() == answers.size() ? "" : "some trial gave no result";
}

std::string compileKernel(const Workshop &workshop, const Toolchain &toolchain, const Routine &routine) {
  try {
    workshop.emit(routine);
  } catch (const std::exception &error) {
    return error.what();
  }
  return workshop.run(fmt::format("{} -c {}.c", toolchain.compiler, routine.name));
}

/// The kernel's lines of kernels.inc.
std::string callsOf(const Routine &routine, std::size_t number) {
  std::vector<std::string> arguments;
  for (std::size_t n = 0; n < routine.arguments().size(); n++)
    arguments.push_back(fmt::format("{} + {}", n < routine.results.size() ? "results" : "operands", n));
  std::string lines;
  const auto add = [&](KernelFunction function, const char *entry, const char *call) {
    if (routine.functions.contains(function))
      lines += fmt::format("CALL({}, {}, {})\n", number, entry,
                           fmt::format(fmt::runtime(call), routine.name, fmt::join(arguments, ", ")));
  };
  add(KernelFunction::Fused, "FUSED", "{}({})");
  add(KernelFunction::Assemble, "ASSEMBLE", "{}_assemble({})");
  add(KernelFunction::Compute, "COMPUTE", "{}_compute({})");
  add(KernelFunction::Prepare, "PREPARE", "{}_prepare(&plan, {})");
  add(KernelFunction::Prepare, "EXECUTE", "{}_execute(plan, {})");
  add(KernelFunction::Prepare, "RELEASE", "({}_release(plan), plan = NULL, CINCH_OK)");
  return lines;
}

bool passes(const KernelCase &kernel, const std::string &failure) {
  const Routine &routine = kernel.derivation.routine;
  INFO(fmt::format("{}\n{}\nconstant: {}", kernel.label, toString(routine), fmt::join(routine.constant, ", ")));
  CHECK(failure == "");
  return failure.empty();
}

} // namespace

KernelCase withPlan(KernelCase kernel, std::uint64_t constants) {
  Routine &routine = kernel.derivation.routine;
  if (!routine.functions.contains(KernelFunction::Compute)) return kernel;
  routine.functions.insert(KernelFunction::Prepare);
  for (std::size_t n = 0; n < routine.operands.size(); n++)
    if (routine.computeAssembles || (constants >> n % 64 & 1U) != 0) routine.constant.insert(routine.operands[n]);
  return kernel;
}

void checkKernels(const std::vector<KernelCase> &cases, const Toolchain &toolchain, const std::string &main) {
  INFO(toolchain.compiler);
  const Workshop workshop;
  std::vector<std::size_t> compiled;
  std::string calls;
  std::string files;
  for (std::size_t number = 0; number < cases.size(); number++) {
    Routine routine = cases[number].derivation.routine;
    routine.name = fmt::format("k{}", number);
    if (!passes(cases[number], compileKernel(workshop, toolchain, routine))) continue;
    compiled.push_back(number);
    calls += callsOf(routine, number);
    files += fmt::format(" -include {0}.h {0}.o", routine.name);
  }
  workshop.write("kernels.inc", calls);
  REQUIRE(workshop.run(fmt::format("{} {} {}{} -lm -o kernels", toolchain.compiler, includeFlags(),
                                   sourceWord("tests/support/c/" + main), files)) == "");
  for (const std::size_t number : compiled)
    passes(cases[number], runKernel(workshop, toolchain, cases[number], number));
}

} // namespace cinch::test
