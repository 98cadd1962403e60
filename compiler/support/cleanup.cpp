#include "support/cleanup.hpp"

#include "support/guard.hpp"

#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <thread>

#include <sys/wait.h>
#include <unistd.h>

namespace cinch {
namespace {

namespace fs = std::filesystem;

void removeFolder(const fs::path &folder) {
  // Another thread may add a last file while the folder is being emptied.
  std::error_code error;
  for (int attempt = 0; attempt < 10; attempt++) {
    fs::remove_all(folder, error);
    if (!error) break;
  }
  Guard::watch(folder, false);
}

/// Takes the signal's usual action on this thread.
void suffer(int signal) {
  sigset_t one;
  sigemptyset(&one);
  sigaddset(&one, signal);
  pthread_sigmask(SIG_UNBLOCK, &one, nullptr);
  std::raise(signal);
  pthread_sigmask(SIG_BLOCK, &one, nullptr);
}

/// The children are in groups of their own, which the terminal's signals do not reach.
void pauseWithChildren() {
  const std::lock_guard lock(leftovers().mutex);
  for (const pid_t group : leftovers().processGroups) kill(-group, SIGSTOP);
  suffer(SIGTSTP);
  for (const pid_t group : leftovers().processGroups) kill(-group, SIGCONT);
}

/// Runs on its own thread, where, unlike in a handler, any function may be called.
void awaitSignal(sigset_t signals) {
  int signal = 0;
  do {
    if (signal == SIGTSTP) pauseWithChildren();
    if (sigwait(&signals, &signal) != 0) return;
  } while (signal == SIGTSTP);
  Leftovers &left = leftovers();
  const std::lock_guard lock(left.mutex);
  for (const pid_t group : left.processGroups) {
    kill(-group, SIGKILL);
    Guard::watch(group, false);
    waitpid(group, nullptr, 0);
  }
  for (const fs::path &folder : left.folders) removeFolder(folder);
  suffer(signal);
  _exit(128 + signal);
}

fs::path temporaryRoot() {
  const char *folder = std::getenv("TMPDIR");
  return folder != nullptr && *folder != '\0' ? folder : "/tmp";
}

} // namespace

Leftovers &leftovers() {
  // Never destroyed, since a signal may come while the program exits.
  static auto *const left = new Leftovers;
  return *left;
}

void cleanUpOnSignals() {
  // A write then fails as it does on a full disk, and the stack unwinds.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  sigset_t signals;
  sigemptyset(&signals);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGTSTP}) {
    struct sigaction inherited {};
    sigaction(signal, nullptr, &inherited);
    if (inherited.sa_handler != SIG_IGN) sigaddset(&signals, signal);
  }
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  std::thread(awaitSignal, signals).detach();
}

ScratchFolder::ScratchFolder(const fs::path &parent) {
  std::string name = fs::absolute(parent / ".cinch-XXXXXX");
  const std::lock_guard lock(leftovers().mutex);
  if (mkdtemp(name.data()) == nullptr)
    throw std::system_error(errno, std::generic_category(), "cannot make a temporary folder in " + parent.string());
  folder = name;
  leftovers().folders.insert(folder);
  Guard::watch(folder, true);
}

ScratchFolder::ScratchFolder() : ScratchFolder(temporaryRoot()) {}

ScratchFolder::~ScratchFolder() {
  const std::lock_guard lock(leftovers().mutex);
  removeFolder(folder);
  leftovers().folders.erase(folder);
}

} // namespace cinch
