// Cleaning up after SIGKILL, which cinch itself cannot see.
#pragma once

#include <filesystem>

#include <sys/types.h>

namespace cinch {

/// A small process that outlives cinch by a moment, kills the process groups that it left and removes its folders.
/// Make at most one, before any thread starts. Where there is none, the functions below do nothing.
class Guard {
public:
  Guard();
  ~Guard();
  Guard(const Guard &) = delete;
  Guard &operator=(const Guard &) = delete;

  /// Call these with the mutex of `leftovers` held.
  static void watch(pid_t group, bool alive);
  static void watch(const std::filesystem::path &folder, bool exists);

private:
  pid_t process = -1;
};

} // namespace cinch
