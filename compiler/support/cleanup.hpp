// What must not outlive cinch, even when a signal ends it: scratch folders and child processes.
#pragma once

#include <filesystem>
#include <mutex>
#include <set>

#include <sys/types.h>

namespace cinch {

/// Cleans up on SIGINT, SIGTERM, SIGHUP and SIGQUIT, and then dies of the signal. SIGTSTP stops the children too.
/// Call it before any thread starts.
void cleanUpOnSignals();

struct Leftovers {
  std::mutex mutex; ///< a signal waits while this is held
  std::set<std::filesystem::path> folders;
  std::set<pid_t> processGroups;
};

Leftovers &leftovers();

/// A new hidden folder, removed with all that it holds.
class ScratchFolder {
public:
  /// Throws `std::system_error` if `parent` cannot be written.
  explicit ScratchFolder(const std::filesystem::path &parent);
  /// Under `$TMPDIR`.
  ScratchFolder();
  ~ScratchFolder();
  ScratchFolder(const ScratchFolder &) = delete;
  ScratchFolder &operator=(const ScratchFolder &) = delete;

  [[nodiscard]] const std::filesystem::path &path() const { return folder; }

private:
  std::filesystem::path folder;
};

} // namespace cinch
