// Scratch files, owned tensors and a plain picture of a tensor's entries, for the runtime's tests.
#pragma once

#include "support/catch.hpp"

#include <cinch/runtime.h>

#include <complex>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace cinch::fixtures {

using Point = std::vector<int64_t>;
using Picture = std::map<Point, std::complex<double>>;

inline const std::string realBanner = "%%MatrixMarket matrix coordinate real general\n";

struct Owned : cinch_tensor {
  Owned() : cinch_tensor{} {}
  Owned(Owned &&other) noexcept : cinch_tensor(other) { other.flags = 0; }
  ~Owned() { cinch_free(this); }
  Point shape() const { return {dims, dims + order}; }
  template <class T> std::vector<T> values() const {
    const T *first = static_cast<const T *>(vals);
    return {first, first + cinch_stored_count(this)};
  }
};

// A folder that is removed afterwards.
class Scratch {
public:
  Scratch();
  Scratch(const Scratch &) = delete;
  ~Scratch() { std::filesystem::remove_all(folder); }
  std::string path(const std::string &name) const { return folder / name; }
  std::string put(const std::string &name, const std::string &bytes) const;
  std::string get(const std::string &name) const;
  std::filesystem::path folder;
};

cinch_format formatOf(const std::string &text, int order, int valueType = CINCH_F64, int indexType = CINCH_I32);

// What reading gave, with the folder left out of each message.
struct Outcome {
  cinch_status status = CINCH_OK;
  std::string message;
  std::vector<std::string> notes;
  Owned tensor;
};

Outcome tryRead(const std::string &bytes, const cinch_format &format, const std::string &name = "in",
                cinch_read_options options = {});

Outcome tryRead(const std::string &bytes, cinch_input input);

// Requires success.
Owned read(const std::string &bytes, const cinch_format &format);

// Requires a valid tensor.
Picture picture(const cinch_tensor &tensor);
Picture nonzeros(const cinch_tensor &tensor);

// Mode 0 stores the bytes as they are, so that a test knows where each lies.
std::string gzipped(const std::string &bytes, const char *mode = "wb1");

std::string replaced(std::string text, const std::string &from, const std::string &to);

} // namespace cinch::fixtures
