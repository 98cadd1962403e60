#include "driver/execute.hpp"

#include "runner/transfer.h"
#include "support/console.hpp"
#include "support/files.hpp"

#include <csignal>
#include <cstring>

namespace cinch {
namespace {

namespace fs = std::filesystem;

constexpr const char *roomRemedy = "make room there, or set $TMPDIR to another folder";

[[noreturn]] void refuseWriting(const fs::path &path) {
  throw UserError({}, "cannot write '" + path.string() + "': " + std::strerror(errno), roomRemedy);
}

void writeJob(std::FILE *file, const fs::path &path, const cinch_job &job) {
  if (std::fwrite(&job, sizeof job, 1, file) != 1 || std::fflush(file) != 0) refuseWriting(path);
}

void checkKernelStatus(cinch_status status, const fs::path &folder) {
  if (status == CINCH_OK) return;
  if (status == CINCH_IO_ERROR) throw UserError({}, "cannot keep the result in '" + folder.string() + "'", roomRemedy);
  std::string remedy;
  if (status == CINCH_OVERFLOW) remedy = R"(set "index_type": "i64" in a schedule file)";
  if (status == CINCH_NO_MEMORY) remedy = "check the formats: a tensor is dense unless -f says otherwise";
  throw KernelFailure(std::string("the kernel failed: ") + cinch_status_text(status), remedy);
}

void checkExit(const Exit &exit, const fs::path &log) {
  // Sanitizers and OpenMP libraries speak here.
  std::string said = readFile(log, 1 << 16);
  if (said.ends_with('\n')) said.pop_back();
  if (!said.empty()) printMessage(said);
  if (exit.succeeded()) return;
  const std::string cause = "the kernel's program failed (" + exit.describe() + ")";
  if (exit.signal == SIGKILL) throw KernelFailure(cause, "the system may have run out of memory");
  if (exit.signal == SIGILL) throw KernelFailure(cause, "check that $CFLAGS suit this processor");
  if (exit.signal == 0) throw KernelFailure(cause, "");
  throw InternalError(cause);
}

} // namespace

Executor::Executor(const Arguments &arguments, int threadCount) : threads(threadCount) {
  const fs::path path = scratch.path() / "input";
  const File file = openFile(path, "wb");
  writeJob(file.get(), path, {});
  for (const OwnedTensor &tensor : arguments)
    if (cinch_send(file.get(), *tensor) != CINCH_OK) refuseWriting(path);
}

std::optional<Execution> Executor::execute(const Runner &runner, const cinch_job &job, double seconds) const {
  const fs::path input = scratch.path() / "input";
  const fs::path output = scratch.path() / "output";
  writeJob(openFile(input, "r+b").get(), input, job);
  Command command{{runner.program, input, output}, {}, scratch.path() / "log", seconds};
  if (threads > 0) command.environment["OMP_NUM_THREADS"] = std::to_string(threads);
  const Exit exit = runProcess(command);
  if (exit.timedOut) return std::nullopt;
  checkExit(exit, command.log);

  Execution execution;
  const File file = openFile(output, "rb");
  ensure(std::fread(&execution.report, sizeof execution.report, 1, file.get()) == 1, "the runner leaves a report");
  checkKernelStatus(static_cast<cinch_status>(execution.report.status), scratch.path());
  execution.entries.resize(runner.results);
  ensure(std::fread(execution.entries.data(), sizeof(std::int64_t), runner.results, file.get()) == runner.results,
         "the runner counts each result's entries");
  if (job.send_results == 0) return execution;
  for (const Way way : runner.ways)
    for (std::size_t n = 0; n < runner.results; n++)
      checkKernelStatus(cinch_receive(file.get(), execution.results[way].emplace_back().get()), scratch.path());
  return execution;
}

} // namespace cinch
