// Shared ownership of cinch_tensor, and the few ways in which the benchmark makes and reads one.
#pragma once

#include <cinch/runtime.h>

#include <memory>
#include <string>
#include <vector>

namespace cinch::bench {

using Tensor = std::shared_ptr<cinch_tensor>;

Tensor emptyTensor();
Tensor readTensor(const std::string &path, const char *format, int order);
void writeTensor(const std::string &path, const Tensor &tensor);
Tensor convert(const Tensor &tensor, const char *format, int valueType = CINCH_F64);

inline std::int64_t entryCount(const Tensor &tensor) { return cinch_stored_count(tensor.get()); }
inline double *values(const Tensor &tensor) { return static_cast<double *>(tensor->vals); }
inline int *positions(const Tensor &tensor, int level) { return static_cast<int *>(tensor->levels[level].pos); }
inline int *coordinates(const Tensor &tensor, int level) { return static_cast<int *>(tensor->levels[level].crd); }

/// The bytes in a tensor's arrays.
std::int64_t storageBytes(const cinch_tensor &tensor);

/// The arrays of a CSR matrix.
struct Csr {
  explicit Csr(const Tensor &matrix)
      : rows(static_cast<int>(matrix->dims[0])), columns(static_cast<int>(matrix->dims[1])), pos(positions(matrix, 1)),
        crd(coordinates(matrix, 1)), vals(values(matrix)), count(pos[rows]) {}

  int rows, columns;
  int *pos, *crd;
  double *vals;
  int count;
};

/// Calls visit(row, column, value) for each entry of a CSR matrix.
template <class Visit> void forEachEntry(const Tensor &matrix, Visit visit) {
  const Csr csr(matrix);
  for (int row = 0; row < csr.rows; row++)
    for (int p = csr.pos[row]; p < csr.pos[row + 1]; p++) visit(row, csr.crd[p], csr.vals[p]);
}

/// Entries in any order; packing sums the duplicates.
class EntryList {
public:
  explicit EntryList(std::vector<std::int64_t> shape) : dims(std::move(shape)), crd(dims.size()) {}

  void add(std::initializer_list<std::int64_t> point, double value);
  [[nodiscard]] Tensor pack(const char *format);

private:
  std::vector<std::int64_t> dims;
  std::vector<std::vector<int>> crd;
  std::vector<double> vals;
};

Tensor transpose(const Tensor &matrix);

/// The scalar multiplications in the product of two CSR matrices.
std::int64_t multiplications(const Tensor &left, const Tensor &right);

} // namespace cinch::bench
