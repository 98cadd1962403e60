#include "harness/tensor.hpp"

#include <algorithm>
#include <stdexcept>

namespace cinch::bench {
namespace {

void require(cinch_status status, const cinch_error &error) {
  if (status != CINCH_OK) throw std::runtime_error(error.message);
}

cinch_format parseFormat(const char *text, int order) {
  cinch_format format;
  cinch_error error;
  require(cinch_parse_format(&format, text, order, &error), error);
  return format;
}

} // namespace

Tensor emptyTensor() {
  return {new cinch_tensor{}, [](cinch_tensor *tensor) {
            cinch_free(tensor);
            delete tensor;
          }};
}

Tensor readTensor(const std::string &path, const char *format, int order) {
  const cinch_format parsed = parseFormat(format, order);
  Tensor tensor = emptyTensor();
  cinch_error error;
  require(cinch_read(tensor.get(), path.c_str(), &parsed, nullptr, &error), error);
  return tensor;
}

void writeTensor(const std::string &path, const Tensor &tensor) {
  cinch_error error;
  require(cinch_write(path.c_str(), tensor.get(), &error), error);
}

Tensor convert(const Tensor &tensor, const char *format, int valueType) {
  cinch_format parsed = parseFormat(format, tensor->order);
  parsed.value_type = valueType;
  Tensor converted = emptyTensor();
  cinch_error error;
  require(cinch_convert(converted.get(), tensor.get(), &parsed, &error), error);
  return converted;
}

std::int64_t storageBytes(const cinch_tensor &tensor) {
  std::int64_t indices = 0;
  std::int64_t stored = 1;
  for (int level = 0; level < tensor.order; level++) {
    if (tensor.levels[level].kind == CINCH_DENSE) {
      stored *= tensor.dims[tensor.levels[level].mode];
    } else {
      indices += stored + 1;
      stored = static_cast<const int *>(tensor.levels[level].pos)[stored];
      indices += stored;
    }
  }
  return indices * cinch_type_size(tensor.index_type) + stored * cinch_type_size(tensor.value_type);
}

void EntryList::add(std::initializer_list<std::int64_t> point, double value) {
  auto mode = crd.begin();
  for (const std::int64_t coordinate : point) (mode++)->push_back(static_cast<int>(coordinate));
  vals.push_back(value);
}

Tensor EntryList::pack(const char *format) {
  cinch_entries entries{};
  entries.order = static_cast<int>(dims.size());
  entries.value_type = CINCH_F64;
  entries.index_type = CINCH_I32;
  entries.sizes_declared = 1;
  entries.count = static_cast<std::int64_t>(vals.size());
  entries.vals = vals.data();
  std::ranges::copy(dims, entries.dims);
  std::ranges::transform(crd, entries.crd, [](std::vector<int> &mode) { return mode.data(); });

  const cinch_format parsed = parseFormat(format, entries.order);
  Tensor tensor = emptyTensor();
  cinch_error error;
  require(cinch_pack(tensor.get(), &entries, &parsed, &error), error);
  return tensor;
}

Tensor transpose(const Tensor &matrix) {
  EntryList entries({matrix->dims[1], matrix->dims[0]});
  forEachEntry(matrix, [&](int row, int column, double value) { entries.add({column, row}, value); });
  return entries.pack("csr");
}

std::int64_t multiplications(const Tensor &left, const Tensor &right) {
  const int *pos = positions(right, 1);
  std::int64_t count = 0;
  forEachEntry(left, [&](int, int k, double) { count += pos[k + 1] - pos[k]; });
  return count;
}

} // namespace cinch::bench
