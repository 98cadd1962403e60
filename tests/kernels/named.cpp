#include "named.hpp"

#include "support/catch.hpp"

#include <nlohmann/json.hpp>

namespace cinch::test {
namespace {

const nlohmann::json &table() {
  static const auto parsed = nlohmann::json::parse(readFile(CINCH_SOURCE_DIR "/tests/kernels/features.json"));
  return parsed;
}

} // namespace

KernelCase namedKernel(const std::string &name) {
  nlohmann::json schedule;
  for (const char *group : {"features", "routines", "plans"}) schedule = table().at(group).value(name, schedule);
  const bool isFile = schedule.is_null();
  const std::string shape = isFile ? table().at("schedules").at(name).get<std::string>() : schedule.value("large", "");
  if (!isFile) schedule.erase("large");
  KernelCase kernel{name, isFile ? deriveNamed(name) : deriveRoutine(schedule.dump()), smallTrials(0)};
  if (shape.empty()) return kernel;
  for (const nlohmann::json &large : table().at("large").at(shape))
    kernel.trials.push_back({.seed = kernel.trials.size(),
                             .threads = large.at("threads"),
                             .density = large.at("density"),
                             .sizes = large.at("sizes")});
  return kernel;
}

std::vector<KernelCase> namedKernels(const std::vector<std::string> &names) {
  std::vector<KernelCase> kernels;
  for (const std::string &name : names) {
    INFO(name);
    CHECK_NOTHROW(kernels.push_back(namedKernel(name)));
  }
  return kernels;
}

std::vector<std::string> namesOf(const std::string &group) {
  std::vector<std::string> names;
  for (const auto &kernel : table().at(group).items()) names.push_back(kernel.key());
  return names;
}

std::string runWith(const std::string &file, const std::vector<std::string> &schedules, const Toolchain &toolchain) {
  const Workshop workshop;
  for (const std::string &schedule : schedules)
    workshop.emit(deriveRoutine(readFile(CINCH_SOURCE_DIR "/tests/kernels/programs/" + schedule + ".json")).routine);
  return workshop.run(toolchain.compiler + " " + includeFlags() + " " + sourceWord("tests/kernels/programs/" + file) +
                      " *.c -lm && " + toolchain.launcher + " ./a.out");
}

} // namespace cinch::test
