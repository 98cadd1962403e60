#include "driver/build.hpp"

#include "emit/emit.hpp"
#include "support/embedded.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

#include <cstdlib>
#include <fstream>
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

Recipe recipeFor(const Program &program) {
  Recipe recipe{splitWords(variable("CC")), splitWords(variable("CFLAGS", "-O3 -march=native -fopenmp")), {}};
  if (recipe.compiler.empty()) recipe.compiler = {"gcc"};
  std::string parameters = "cinch_tensor*";
  std::string arguments = "t";
  for (std::size_t n = 1; n <= program.operands.size(); n++) {
    parameters += ",const cinch_tensor*";
    arguments += fmt::format(",t+{}", n);
  }
  recipe.flags.insert(recipe.flags.end(), {fmt::format("-DCINCH_TENSORS={}", program.operands.size() + 1),
                                           "-DCINCH_PARAMETERS=" + parameters, "-DCINCH_ARGUMENTS=" + arguments});
  recipe.files["kernel.c"] = emitC(program, "").source;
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

} // namespace

std::optional<fs::path> buildRunner(Program program, const fs::path &fallback, double seconds) {
  program.name = "kernel";
  const Recipe recipe = recipeFor(program);
  const fs::path folder = cacheFolder().value_or(fallback);
  const fs::path runner = folder / cacheKey(recipe);
  std::error_code error;
  if (fs::file_size(runner, error) > 0 && !error && access(runner.c_str(), X_OK) == 0) {
    fs::last_write_time(runner, fs::file_time_type::clock::now(), error);
    return runner;
  }
  const ScratchFolder scratch(folder);
  if (!compile(recipe, scratch.path(), seconds)) return std::nullopt;
  // Runs that race here each rename a whole program into place.
  fs::rename(scratch.path() / "runner", runner);
  prune(folder);
  return runner;
}

} // namespace cinch
