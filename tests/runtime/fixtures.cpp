#include "runtime/fixtures.hpp"

#include <zlib.h>

#include <cstdlib>
#include <fstream>
#include <sstream>

namespace cinch::fixtures {

Scratch::Scratch() {
  std::string name = std::filesystem::temp_directory_path() / "cinch-runtime-XXXXXX";
  REQUIRE(mkdtemp(name.data()));
  folder = name;
}

std::string Scratch::put(const std::string &name, const std::string &bytes) const {
  std::ofstream(path(name), std::ios::binary) << bytes;
  return path(name);
}

std::string Scratch::get(const std::string &name) const {
  std::ostringstream bytes;
  bytes << std::ifstream(path(name), std::ios::binary).rdbuf();
  return bytes.str();
}

cinch_format formatOf(const std::string &text, int order, int valueType, int indexType) {
  cinch_format format;
  REQUIRE(cinch_parse_format(&format, text.c_str(), order, nullptr) == CINCH_OK);
  format.value_type = valueType;
  format.index_type = indexType;
  return format;
}

Outcome tryRead(const std::string &bytes, const cinch_format &format, const std::string &name,
                cinch_read_options options) {
  return tryRead(bytes, cinch_input{.path = name.c_str(), .format = format, .options = options});
}

Outcome tryRead(const std::string &bytes, cinch_input input) {
  static const Scratch scratch; // removing a folder for each call would take most of the tests' time
  Outcome outcome;
  const std::string path = scratch.put(input.path != nullptr ? input.path : "in", bytes);
  input.path = path.c_str();
  input.options.context = &outcome;
  input.options.note = [](void *context, const char *note) {
    static_cast<Outcome *>(context)->notes.emplace_back(note);
  };
  cinch_error error;
  outcome.status = cinch_read_input(&outcome.tensor, &input, &error);
  std::filesystem::remove(path);
  const size_t folderLength = scratch.path("").size();
  if (outcome.status != CINCH_OK) outcome.message = std::string(error.message).substr(folderLength);
  for (std::string &note : outcome.notes) note.erase(0, folderLength);
  return outcome;
}

Owned read(const std::string &bytes, const cinch_format &format) {
  Outcome outcome = tryRead(bytes, format);
  INFO(outcome.message);
  REQUIRE(outcome.status == CINCH_OK);
  return std::move(outcome.tensor);
}

Picture picture(const cinch_tensor &tensor) {
  cinch_format wide = cinch_format_of(&tensor);
  wide.value_type = CINCH_C128;
  wide.index_type = CINCH_I64;
  Owned copy;
  cinch_entries entries;
  REQUIRE(cinch_convert(&copy, &tensor, &wide, nullptr) == CINCH_OK);
  REQUIRE(cinch_unpack(&entries, &copy, nullptr) == CINCH_OK);
  Picture result;
  for (int64_t at = 0; at < entries.count; at++) {
    Point point;
    for (int mode = 0; mode < entries.order; mode++) point.push_back(static_cast<int64_t *>(entries.crd[mode])[at]);
    result[point] = static_cast<std::complex<double> *>(entries.vals)[at];
  }
  cinch_free_entries(&entries);
  return result;
}

Picture nonzeros(const cinch_tensor &tensor) {
  Picture result = picture(tensor);
  std::erase_if(result, [](const auto &entry) { return entry.second == 0.0; });
  return result;
}

std::string gzipped(const std::string &bytes, const char *mode) {
  const Scratch scratch;
  gzFile file = gzopen(scratch.path("gz").c_str(), mode);
  gzwrite(file, bytes.data(), bytes.size());
  gzclose(file);
  return scratch.get("gz");
}

std::string replaced(std::string text, const std::string &from, const std::string &to) {
  for (size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size())
    text.replace(at, from.size(), to);
  return text;
}

} // namespace cinch::fixtures
