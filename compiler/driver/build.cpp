#include "driver/build.hpp"

#include "driver/pipeline.hpp"
#include "support/embedded.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <iterator>
#include <sstream>

#include <unistd.h>

namespace cinch {
namespace {

namespace fs = std::filesystem;

using Words = std::vector<std::string>;

std::string variable(const char *name, const std::string &otherwise = "") {
  const char *value = std::getenv(name);
  return value != nullptr ? value : otherwise;
}

/// Everything that the built program depends on.
struct Recipe {
  Words compiler;
  Words flags;
  std::map<std::string, std::string> files;
};

/// What runner.c must know of the kernel.
Words definitionsFor(const Routine &routine) {
  Words parameters;
  Words arguments;
  for (const std::string &tensor : routine.arguments()) {
    parameters.emplace_back(routine.isResult(tensor) ? "cinch_tensor*" : "const cinch_tensor*");
    arguments.push_back(fmt::format("t+{}", arguments.size()));
  }
  return {fmt::format("-DCINCH_RESULTS={}", routine.results.size()),
          fmt::format("-DCINCH_TENSORS={}", arguments.size()),
          fmt::format("-DCINCH_PARAMETERS={}", fmt::join(parameters, ",")),
          fmt::format("-DCINCH_ARGUMENTS={}", fmt::join(arguments, ",")),
          fmt::format("-DCINCH_HAS_FUSED={}", routine.functions.count(KernelFunction::Fused)),
          fmt::format("-DCINCH_HAS_COMPUTE={}", routine.functions.count(KernelFunction::Compute)),
          fmt::format("-DCINCH_HAS_PLAN={}", routine.functions.count(KernelFunction::Prepare))};
}

Recipe recipeFor(const Routine &routine) {
  Recipe recipe{splitWords(variable("CC")), splitWords(variable("CFLAGS", "-O3 -march=native -fopenmp")), {}};
  if (recipe.compiler.empty()) recipe.compiler = {"gcc"};
  std::ranges::move(definitionsFor(routine), std::back_inserter(recipe.flags));
  recipe.files["kernel.c"] = emitC(routine, "").source;
  recipe.files["cinch/tensor.h"] = embeddedFile("include/cinch/tensor.h");
  for (const std::string name : {"runner.c", "runner.h", "transfer.h"})
    recipe.files[name] = embeddedFile("runner/" + name);
  return recipe;
}

/// Changes when the program that `word` names is upgraded or replaced. Empty if it names none.
std::string identityOf(const std::string &word) {
  std::istringstream folders(word.find('/') == std::string::npos ? variable("PATH") : ".");
  for (std::string folder; std::getline(folders, folder, ':');) {
    std::error_code error;
    const fs::path file = fs::canonical(fs::path(folder) / word, error);
    if (!error && fs::is_regular_file(file, error) && access(file.c_str(), X_OK) == 0)
      return fmt::format("{} {} {}", file.string(), fs::file_size(file, error),
                         fs::last_write_time(file, error).time_since_epoch().count());
  }
  return {};
}

/// `-march=native` ties a program to the processor, and machines may share a home folder.
std::string processorFeatures() {
  std::ifstream info("/proc/cpuinfo");
  for (std::string line; std::getline(info, line);)
    if (line.starts_with("flags") || line.starts_with("Features")) return line;
  return {};
}

std::string cacheKey(const Recipe &recipe) {
  std::string key = processorFeatures();
  for (const std::string &word : recipe.compiler) key += '\0' + word + '\0' + identityOf(word);
  for (const std::string &flag : recipe.flags) key += '\0' + flag;
  for (const auto &[name, text] : recipe.files) key += '\0' + text;
  return fmt::format("kernel-{:016x}-{:x}", hashOf(key), key.size());
}

/// Nothing if there is none that can be written.
std::optional<fs::path> cacheFolder() {
  fs::path root = variable("XDG_CACHE_HOME");
  if (!root.is_absolute()) root = fs::path(variable("HOME")) / ".cache";
  if (!root.is_absolute()) return std::nullopt;
  const fs::path folder = root / "cinch";
  std::error_code error;
  if (fs::create_directories(folder, error)) fs::permissions(folder, fs::perms::owner_all, error);
  if (error || access(folder.c_str(), W_OK) != 0) return std::nullopt;
  return folder;
}

/// Removes our own files that no run has used for a month.
void prune(const fs::path &folder) {
  const auto oldest = fs::file_time_type::clock::now() - std::chrono::days(30);
  std::error_code error;
  for (const fs::directory_entry &entry : fs::directory_iterator(folder, error)) {
    const std::string name = entry.path().filename();
    if (!name.starts_with("kernel-") && !name.starts_with(".cinch-")) continue;
    if (const auto used = entry.last_write_time(error); !error && used < oldest) fs::remove_all(entry, error);
  }
}

/// Leaves `folder/runner`. False if the time runs out.
bool compile(const Recipe &recipe, const fs::path &folder, double seconds) {
  fs::create_directory(folder / "cinch");
  for (const auto &[name, text] : recipe.files) writeFile(folder / name, text);
  Command command{recipe.compiler, {{"TMPDIR", folder}}, folder / "log", seconds};
  Words &words = command.words;
  words.insert(words.end(),
               {"-I" + folder.string(), folder / "kernel.c", folder / "runner.c", "-o", folder / "runner"});
  words.insert(words.end(), recipe.flags.begin(), recipe.flags.end());
  words.emplace_back("-lm");
  Exit exit;
  try {
    exit = runProcess(command);
  } catch (const std::system_error &error) {
    throw UserError({}, fmt::format("cannot start the C compiler '{}': {}", words.front(), error.code().message()),
                    "install it, or name another in $CC");
  }
  if (exit.timedOut) return false;
  if (!exit.succeeded() || !fs::exists(folder / "runner"))
    throw UserError({},
                    fmt::format("the C compiler '{}' built no program ({}):\n{}", words.front(), exit.describe(),
                                readFile(command.log, 4000)),
                    "check $CC and $CFLAGS");
  return true;
}

/// A cache on a file system that is mounted `noexec` still saves the build, but its programs must run from a copy.
fs::path runnable(const fs::path &program, const fs::path &fallback) {
  if (access(program.c_str(), X_OK) == 0) return program;
  fs::path copy = fallback / program.filename();
  if (copy != program) fs::copy_file(program, copy, fs::copy_options::skip_existing);
  fs::permissions(copy, fs::perms::owner_all);
  if (access(copy.c_str(), X_OK) == 0) return copy;
  throw UserError({}, "no program may run from the cache or from '" + fallback.parent_path().string() + "'",
                  "set $XDG_CACHE_HOME or $TMPDIR to a folder that is not mounted noexec");
}

} // namespace

std::vector<Way> waysOf(const Routine &routine) {
  const auto has = [&](KernelFunction function) { return routine.functions.contains(function); };
  std::vector<Way> ways;
  if (has(KernelFunction::Fused)) ways.push_back(Way::Fused);
  if (has(KernelFunction::Assemble) || has(KernelFunction::Compute)) ways.push_back(Way::Compute);
  if (has(KernelFunction::Prepare)) ways.push_back(Way::Execute);
  return ways;
}

std::set<KernelFunction> functionsFor(const std::vector<Way> &ways) {
  std::set<KernelFunction> wanted;
  for (const Way way : ways) {
    if (way == Way::Fused) wanted.insert(KernelFunction::Fused);
    if (way == Way::Compute) wanted.insert({KernelFunction::Assemble, KernelFunction::Compute});
    if (way == Way::Execute) wanted.insert(KernelFunction::Prepare);
  }
  return wanted;
}

std::optional<Runner> buildRunner(Routine routine, const std::vector<Way> &ways, const fs::path &fallback,
                                  double seconds) {
  routine.name = "kernel";
  for (Program &stage : routine.stages) stage.name = routine.name;
  routine.functions = functionsFor(ways);
  const Recipe recipe = recipeFor(routine);
  const fs::path folder = cacheFolder().value_or(fallback);
  const fs::path program = folder / cacheKey(recipe);
  if (std::error_code error; fs::file_size(program, error) > 0 && !error) {
    fs::last_write_time(program, fs::file_time_type::clock::now(), error);
  } else {
    const ScratchFolder scratch(folder);
    if (!compile(recipe, scratch.path(), seconds)) return std::nullopt;
    // Runs that race here each rename a whole program into place.
    fs::rename(scratch.path() / "runner", program);
    prune(folder);
  }
  return Runner{runnable(program, fallback), waysOf(routine), routine.results.size()};
}

} // namespace cinch
