#include "driver/tensor.hpp"

#include <fmt/format.h>

namespace cinch {
namespace {

template <class Real> std::string complexText(const void *value) {
  const auto *parts = static_cast<const Real *>(value);
  return fmt::format("{}{:+}i", parts[0], parts[1]);
}

} // namespace

void freeTensor(cinch_tensor *tensor) { cinch_free(tensor); }

void checkStatus(cinch_status status, const cinch_error &error) {
  if (status == CINCH_OK) return;
  const std::string message = error.message;
  throw DataError(message.starts_with("error:") ? "cinch: " + message : message);
}

void sortRows(OwnedTensor &tensor) {
  cinch_error error{};
  if ((tensor->flags & CINCH_UNSORTED) != 0) checkStatus(cinch_sort_rows(tensor.get(), &error), error);
}

void stageTensor(StagedFiles &files, const std::filesystem::path &path, const cinch_tensor &tensor) {
  // The library's own temporary file then lies in a folder that a signal removes.
  const std::string staged = files.stage(path);
  cinch_error error{};
  if (cinch_write(staged.c_str(), &tensor, &error) != CINCH_OK) {
    std::string message = error.message;
    if (message.starts_with(staged)) message.replace(0, staged.size(), path);
    throw DataError(message);
  }
}

std::string scalarText(const cinch_tensor &scalar) {
  switch (scalar.value_type) {
  case CINCH_F64: return fmt::format("{}", *static_cast<const double *>(scalar.vals));
  case CINCH_F32: return fmt::format("{}", *static_cast<const float *>(scalar.vals));
  case CINCH_I64: return std::to_string(*static_cast<const std::int64_t *>(scalar.vals));
  case CINCH_I32: return std::to_string(*static_cast<const std::int32_t *>(scalar.vals));
  case CINCH_C64: return complexText<float>(scalar.vals);
  case CINCH_C128: return complexText<double>(scalar.vals);
  default: return *static_cast<const std::uint8_t *>(scalar.vals) != 0 ? "true" : "false";
  }
}

} // namespace cinch
