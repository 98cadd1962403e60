// Starting other programs, without a shell.
#pragma once

#include <filesystem>
#include <limits>
#include <map>
#include <string>
#include <vector>

namespace cinch {

inline constexpr double forever = std::numeric_limits<double>::infinity();

/// Splits at blanks outside quotes. Quotes and backslashes work as in a shell; nothing is expanded.
std::vector<std::string> splitWords(std::string_view text);

struct Command {
  std::vector<std::string> words;                 ///< the first is looked up in `$PATH`
  std::map<std::string, std::string> environment; ///< added to ours
  std::filesystem::path log;                      ///< takes standard output and standard error
  double seconds = forever;                       ///< after which the program is killed
};

struct Exit {
  int status = 0;
  int signal = 0;
  bool timedOut = false;

  [[nodiscard]] bool succeeded() const { return status == 0 && signal == 0; }
  /// "exit status 1", or the name of the signal.
  [[nodiscard]] std::string describe() const;
};

/// Waits for the program. Throws `std::system_error` if it cannot be started.
Exit runProcess(const Command &command);

/// Seconds on a clock that only goes forward.
double secondsNow();

} // namespace cinch
