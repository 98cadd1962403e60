#include "support/guard.hpp"

#include "support/cleanup.hpp"

#include <array>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <set>
#include <string>
#include <thread>
#include <utility>

#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

namespace cinch {
namespace {

/// The pipe to the guard. A message is '+' or '-', a group's number or an absolute path, and a NUL.
std::FILE *guardPipe = nullptr;

void tellGuard(bool added, const std::string &item) {
  if (guardPipe == nullptr) return;
  const std::string message = (added ? '+' : '-') + item;
  std::fwrite(message.c_str(), 1, message.size() + 1, guardPipe);
  std::fflush(guardPipe);
}

/// What is still there when the pipe closes.
std::set<std::string> itemsLeft(int pipe) {
  std::set<std::string> items;
  std::string message;
  for (char c = 0; read(pipe, &c, 1) == 1;) {
    if (c != '\0') {
      message += c;
      continue;
    }
    if (message.front() == '+')
      items.insert(message.substr(1));
    else
      items.erase(message.substr(1));
    message.clear();
  }
  return items;
}

[[noreturn]] void standGuard(int pipe) {
  // It leaves cinch's group, which may be killed as one, and holds no pipe that a reader of cinch's output waits on.
  setsid();
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
    if (stream != pipe) close(stream);
  const std::set<std::string> items = itemsLeft(pipe);
  for (const std::string &item : items)
    if (!item.starts_with('/')) kill(-std::stoi(item), SIGKILL);
  // A process that is dying may still add a file.
  if (!items.empty()) std::this_thread::sleep_for(std::chrono::milliseconds(20));
  std::error_code ignored;
  for (const std::string &item : items)
    if (item.starts_with('/')) std::filesystem::remove_all(item, ignored);
  _exit(0);
}

} // namespace

Guard::Guard() {
  std::array<int, 2> ends{};
  if (pipe(ends.data()) != 0) return;
  process = fork();
  if (process == 0) {
    close(ends[1]);
    standGuard(ends[0]);
  }
  // Past the standard streams, which cinch may have been started without.
  if (process > 0) guardPipe = fdopen(fcntl(ends[1], F_DUPFD_CLOEXEC, STDERR_FILENO + 1), "w");
  for (const int end : ends) close(end);
}

Guard::~Guard() {
  {
    const std::lock_guard lock(leftovers().mutex);
    if (guardPipe != nullptr) std::fclose(std::exchange(guardPipe, nullptr));
  }
  while (process > 0 && waitpid(process, nullptr, 0) < 0 && errno == EINTR) {
  }
}

void Guard::watch(pid_t group, bool alive) { tellGuard(alive, std::to_string(group)); }

void Guard::watch(const std::filesystem::path &folder, bool exists) { tellGuard(exists, folder); }

} // namespace cinch
