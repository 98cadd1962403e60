#include "support/kernels.hpp"

#include "notation/print.hpp"
#include "notation/ranges.hpp"
#include "support/c/wire.h"
#include "support/catch.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

namespace cinch::test {
namespace {

bool isSizedByResult(const Program &program) {
  const Ranges ranges = rangesOf(program);
  std::set<std::size_t> known;
  for (const std::string &operand : program.operands)
    known.insert(ranges.ofTensor.at(operand).begin(), ranges.ofTensor.at(operand).end());
  return std::ranges::any_of(ranges.ofTensor.at(program.result),
                             [&](std::size_t range) { return !known.contains(range) && !ranges.all[range].fixed; });
}

/// Writes the trials to `file`, and gives the answer to each round of each.
std::vector<std::array<Entries, 2>> writeTrials(const KernelCase &kernel, FILE *file) {
  const Program &start = kernel.derivation.start;
  std::vector<std::array<Entries, 2>> answers;
  for (const Trial &trial : kernel.trials) {
    const wire_trial header{trial.threads, static_cast<int>(start.operands.size() + 1), start.accumulates,
                            isSizedByResult(start)};
    std::fwrite(&header, sizeof header, 1, file);
    int round = 0;
    for (Entries &answer : answers.emplace_back()) {
      const Arguments arguments = argumentsFor(start, trial, round++);
      for (const OwnedTensor &argument : arguments)
        ensure(cinch_send(file, *argument) == CINCH_OK, "cannot write trials");
      answer = referenceAnswer(kernel.derivation, arguments);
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

  const File results = openFile(workshop.folder.path() / "results", "rb");
  std::set<int> reported;
  for (wire_label label{}; std::fread(&label, sizeof label, 1, results.get()) == 1; reported.insert(label.trial)) {
    OwnedTensor result;
    if (cinch_receive(results.get(), result.get()) != CINCH_OK) return "a result is cut short";
    const Entries &answer = answers.at(label.trial).at(label.round);
    if (const auto difference = firstDifference(*result, answer, kernel.derivation.program()))
      return fmt::format("trial {} ({}), {}: {}", label.trial, fmt::join(answer.dims, " x "), label.calls, *difference);
  }
  return reported.size() == answers.size() ? "" : "some trial gave no result";
}

std::string compileKernel(const Workshop &workshop, const Toolchain &toolchain, const Program &program) {
  try {
    workshop.emit(program);
  } catch (const std::exception &error) {
    return error.what();
  }
  return workshop.run(fmt::format("{} -c {}.c", toolchain.compiler, program.name));
}

bool passes(const KernelCase &kernel, const std::string &failure) {
  INFO(kernel.label << '\n' << describe(kernel.derivation.program()));
  CHECK(failure == "");
  return failure.empty();
}

} // namespace

void checkKernels(const std::vector<KernelCase> &cases, const Toolchain &toolchain, const std::string &main) {
  INFO(toolchain.compiler);
  const Workshop workshop;
  std::vector<std::size_t> compiled;
  std::string list;
  std::string files;
  for (std::size_t number = 0; number < cases.size(); number++) {
    Program program = cases[number].derivation.program();
    program.name = fmt::format("k{}", number);
    if (!passes(cases[number], compileKernel(workshop, toolchain, program))) continue;
    compiled.push_back(number);
    list += fmt::format("KERNEL({}, {}, result", number, program.name);
    for (std::size_t operand = 1; operand <= program.operands.size(); operand++)
      list += fmt::format(", operands + {}", operand);
    list += ")\n";
    files += fmt::format(" -include {0}.h {0}.o", program.name);
  }
  workshop.write("kernels.inc", list);
  REQUIRE(workshop.run(fmt::format("{} {} {}{} -lm -o kernels", toolchain.compiler, includeFlags(),
                                   sourceWord("tests/support/c/" + main), files)) == "");
  for (const std::size_t number : compiled)
    passes(cases[number], runKernel(workshop, toolchain, cases[number], number));
}

} // namespace cinch::test
