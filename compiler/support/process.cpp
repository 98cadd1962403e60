#include "support/process.hpp"

#include "support/cleanup.hpp"
#include "support/guard.hpp"
#include "support/text.hpp"

#include <chrono>
#include <csignal>
#include <cstring>
#include <future>

#include <fcntl.h>
#include <omp.h>
#include <sched.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

extern "C" char **environ;

namespace cinch {
namespace {

std::vector<char *> pointersTo(std::vector<std::string> &strings) {
  std::vector<char *> pointers;
  pointers.reserve(strings.size() + 1);
  for (std::string &string : strings) pointers.push_back(string.data());
  pointers.push_back(nullptr);
  return pointers;
}

std::vector<std::string> environmentWith(const std::map<std::string, std::string> &added) {
  std::vector<std::string> variables;
  for (char **variable = environ; *variable != nullptr; variable++)
    if (!added.contains(std::string(*variable, std::strcspn(*variable, "=")))) variables.emplace_back(*variable);
  for (const auto &[name, value] : added) variables.push_back(name + "=" + value);
  return variables;
}

/// Under `OMP_PROC_BIND` or `OMP_PLACES`, OpenMP ties cinch's threads to one place each, and a child would inherit
/// that. This frees the calling thread to run on all places.
void leavePlace() {
#ifdef __linux__
  cpu_set_t all;
  CPU_ZERO(&all);
  for (int place = 0; place < omp_get_num_places(); place++) {
    std::vector<int> processors(static_cast<std::size_t>(omp_get_place_num_procs(place)));
    omp_get_place_proc_ids(place, processors.data());
    for (const int processor : processors) CPU_SET(processor, &all);
  }
  if (CPU_COUNT(&all) > 0) sched_setaffinity(0, sizeof all, &all);
#endif
}

/// The child leads a new process group, so that its own children can be killed with it.
pid_t spawn(const Command &command) {
  leavePlace();
  std::vector<std::string> words = command.words;
  std::vector<std::string> variables = environmentWith(command.environment);
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, command.log.c_str(), O_WRONLY | O_CREAT | O_TRUNC, 0600);
  posix_spawn_file_actions_adddup2(&files, STDOUT_FILENO, STDERR_FILENO);
  sigset_t none;
  sigemptyset(&none);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigmask(&attributes, &none);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETPGROUP);

  const std::lock_guard lock(leftovers().mutex);
  pid_t child = 0;
  const int error = posix_spawnp(&child, words.front().c_str(), &files, &attributes, pointersTo(words).data(),
                                 pointersTo(variables).data());
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&files);
  if (error != 0) throw std::system_error(error, std::generic_category(), "cannot start " + words.front());
  leftovers().processGroups.insert(child);
  Guard::watch(child, true);
  return child;
}

/// Leaves the child to be reaped, so that its number cannot pass to another process before it is killed.
void awaitEnd(pid_t child) {
  siginfo_t info;
  while (waitid(P_PID, static_cast<id_t>(child), &info, WEXITED | WNOWAIT) != 0 && errno == EINTR) {
  }
}

} // namespace

std::vector<std::string> splitWords(std::string_view text) {
  std::vector<std::string> words;
  bool inWord = false;
  char openQuote = '\0';
  for (std::size_t at = 0; at < text.size(); at++) {
    const char c = text[at];
    const bool blank = openQuote == '\0' && isSpace(c);
    if (!blank && !inWord) words.emplace_back();
    inWord = !blank;
    if (c == '\\' && openQuote != '\'' && at + 1 < text.size())
      words.back() += text[++at];
    else if (openQuote == '\0' ? c == '"' || c == '\'' : c == openQuote)
      openQuote = openQuote == '\0' ? c : '\0';
    else if (!blank)
      words.back() += c;
  }
  return words;
}

std::string Exit::describe() const { return signal != 0 ? strsignal(signal) : "exit status " + std::to_string(status); }

Exit runProcess(const Command &command) {
  // A parent that ignores SIGCHLD passes that on, and the child's status would be lost.
  std::signal(SIGCHLD, SIG_DFL);
  const pid_t child = spawn(command);
  Exit exit;
  const std::future<void> end = std::async(std::launch::async, awaitEnd, child);
  constexpr double year = 365 * 86400.0;
  if (command.seconds < year)
    exit.timedOut = end.wait_for(std::chrono::duration<double>(command.seconds)) == std::future_status::timeout;
  if (exit.timedOut) kill(-child, SIGKILL);
  end.wait();

  const std::lock_guard lock(leftovers().mutex);
  leftovers().processGroups.erase(child);
  Guard::watch(child, false);
  int status = 0;
  waitpid(child, &status, 0);
  if (WIFSIGNALED(status))
    exit.signal = WTERMSIG(status);
  else
    exit.status = WEXITSTATUS(status);
  return exit;
}

double secondsNow() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

} // namespace cinch
