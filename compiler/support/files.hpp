// Reading files, and replacing them whole or not at all.
#pragma once

#include "support/cleanup.hpp"

#include <cstdint>
#include <cstdio>
#include <list>
#include <memory>
#include <string>
#include <vector>

namespace cinch {

struct FileCloser {
  void operator()(std::FILE *file) const { std::fclose(file); }
};
using File = std::unique_ptr<std::FILE, FileCloser>;

/// `mode` is `fopen`'s.
File openFile(const std::filesystem::path &path, const char *mode);

/// The first `limit` bytes at most.
std::string readFile(const std::filesystem::path &path, std::size_t limit = SIZE_MAX);
std::string readStream(std::FILE *stream, const std::string &name, std::size_t limit);

/// Not atomic: for files in a scratch folder.
void writeFile(const std::filesystem::path &path, std::string_view text);

/// Refuses an output that is one of the inputs under any name.
void refuseOverwriting(const std::filesystem::path &output, const std::vector<std::string> &inputs);

/// New files that take their places together, once all are written.
class StagedFiles {
public:
  /// Where to write what `commit` will move to `target`. A symbolic link is followed.
  std::filesystem::path stage(const std::filesystem::path &target);
  void stage(const std::filesystem::path &target, std::string_view text);
  void commit();

private:
  struct Move {
    std::filesystem::path from;
    std::filesystem::path to;
  };
  std::list<ScratchFolder> folders;
  std::vector<Move> moves;
};

/// Refuses a target that could not be staged, so that a command can ask before it works.
void checkWritable(const std::filesystem::path &target);

} // namespace cinch
