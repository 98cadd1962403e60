// What cinch shows while it works, on standard error.
#pragma once

#include <string>

namespace cinch {

void printNote(const std::string &text);

/// A line of its own, in place of any progress line.
void printMessage(const std::string &line);

/// One line that is rewritten in place and erased at the end. It appears only on a terminal.
class Progress {
public:
  Progress();
  ~Progress();
  Progress(const Progress &) = delete;
  Progress &operator=(const Progress &) = delete;

  void show(const std::string &text);
  /// For frequent updates: shows nothing until the work has proved long, and then a few lines a second.
  void update(const std::string &text);

  static bool visible();

private:
  double nextUpdate;
};

} // namespace cinch
