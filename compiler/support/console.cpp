#include "support/console.hpp"

#include "support/process.hpp"
#include "support/text.hpp"

#include <cstdio>
#include <cstdlib>

#include <sys/ioctl.h>
#include <unistd.h>

namespace cinch {
namespace {

constexpr double secondsBetweenUpdates = 0.2;

void replaceLine(const std::string &text) {
  if (Progress::visible()) std::fputs(("\r\033[K" + text).c_str(), stderr);
}

/// A line that wraps cannot be erased.
std::size_t usableColumns() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 1 ? size.ws_col - 1U : 79U;
}

} // namespace

void printNote(const std::string &text) { printMessage("cinch: note: " + text); }

void printMessage(const std::string &line) {
  replaceLine("");
  std::fputs(printable(line + "\n").c_str(), stderr);
}

Progress::Progress() : nextUpdate(secondsNow() + secondsBetweenUpdates) {}

Progress::~Progress() { replaceLine(""); }

void Progress::show(const std::string &text) {
  replaceLine(printable(text.substr(0, usableColumns())));
  nextUpdate = secondsNow() + secondsBetweenUpdates;
}

void Progress::update(const std::string &text) {
  if (secondsNow() >= nextUpdate) show(text);
}

bool Progress::visible() {
  const char *terminal = std::getenv("TERM");
  return isatty(STDERR_FILENO) != 0 && (terminal == nullptr || std::string_view(terminal) != "dumb");
}

} // namespace cinch
