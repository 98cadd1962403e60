#include "support/files.hpp"

#include "support/diagnostic.hpp"

#include <algorithm>
#include <array>
#include <cerrno>

namespace cinch {
namespace {

namespace fs = std::filesystem;

std::error_code lastError() { return {errno, std::generic_category()}; }

[[noreturn]] void refuse(const std::string &action, const fs::path &path, std::error_code error) {
  std::string remedy;
  if (error == std::errc::no_such_file_or_directory)
    remedy = action == "write" ? "create its folder first" : "check the name and the current folder";
  if (error == std::errc::is_a_directory) remedy = "name a file, not a folder";
  throw UserError({}, "cannot " + action + " '" + path.string() + "': " + error.message(), remedy);
}

std::error_code tryWriting(const fs::path &path, std::string_view text) {
  File file(std::fopen(path.c_str(), "wbe"));
  const bool written =
      file && std::fwrite(text.data(), 1, text.size(), file.get()) == text.size() && std::fclose(file.release()) == 0;
  return written ? std::error_code() : lastError();
}

/// Follows links even to a file that does not exist yet.
fs::path followLinks(const fs::path &target) {
  fs::path path = fs::absolute(target);
  std::error_code ignored;
  for (int links = 0; fs::is_symlink(path, ignored); links++) {
    if (links == 40) refuse("write", target, std::make_error_code(std::errc::too_many_symbolic_link_levels));
    path = path.parent_path() / fs::read_symlink(path);
  }
  return path;
}

} // namespace

File openFile(const fs::path &path, const char *mode) {
  File file(std::fopen(path.c_str(), mode));
  if (!file) refuse(*mode == 'r' ? "read" : "write", path, lastError());
  return file;
}

std::string readStream(std::FILE *stream, const std::string &name, std::size_t limit) {
  std::string text;
  std::array<char, 1 << 14> buffer{};
  while (const std::size_t count = std::fread(buffer.data(), 1, std::min(buffer.size(), limit - text.size()), stream))
    text.append(buffer.data(), count);
  if (std::ferror(stream) != 0) refuse("read", name, lastError());
  return text;
}

std::string readFile(const fs::path &path, std::size_t limit) {
  return readStream(openFile(path, "rb").get(), path, limit);
}

void writeFile(const fs::path &path, std::string_view text) {
  if (const std::error_code error = tryWriting(path, text)) refuse("write", path, error);
}

void refuseOverwriting(const fs::path &output, const std::vector<std::string> &inputs) {
  std::error_code missing;
  for (const std::string &input : inputs)
    if (fs::equivalent(output, input, missing))
      throw UserError({}, "writing '" + output.string() + "' would overwrite the input '" + input + "'",
                      "give -o another name");
}

fs::path StagedFiles::stage(const fs::path &target) {
  if (target.empty()) throw UserError({}, "the output has no name", "give -o a file's name");
  const fs::path to = followLinks(target);
  std::error_code missing;
  const fs::file_status status = fs::status(to, missing);
  if (fs::is_directory(status)) refuse("write", target, std::make_error_code(std::errc::is_a_directory));
  if (missing == std::errc::filename_too_long) refuse("write", target, missing);
  if (fs::is_other(status))
    throw UserError({}, "cannot write '" + target.string() + "': it is not a regular file", "give -o another name");
  for (const Move &move : moves)
    if (fs::weakly_canonical(move.to) == fs::weakly_canonical(to, missing))
      throw UserError({}, "'" + target.string() + "' and another output are one file",
                      "give each a name of its own, and no link between them");
  try {
    folders.emplace_back(to.parent_path());
  } catch (const std::system_error &error) {
    refuse("write", target, error.code());
  }
  moves.push_back({folders.back().path() / target.filename(), to});
  return moves.back().from;
}

void StagedFiles::stage(const fs::path &target, std::string_view text) {
  if (const std::error_code error = tryWriting(stage(target), text)) refuse("write", target, error);
}

void StagedFiles::commit() {
  const std::lock_guard lock(leftovers().mutex);
  for (const Move &move : moves) {
    std::error_code error;
    const fs::file_status old = fs::status(move.to, error);
    if (fs::exists(old)) fs::permissions(move.from, old.permissions(), error);
    fs::rename(move.from, move.to, error);
    if (error) refuse("write", move.to, error);
  }
}

void checkWritable(const fs::path &target) { StagedFiles().stage(target); }

} // namespace cinch
