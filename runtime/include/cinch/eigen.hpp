// Eigen's matrices and vectors as tensors, and tensors as Eigen::Map. Nothing is copied, and what cannot be viewed
// throws cinch::Error.
//
//   cinch::Result A;
//   cinch::check(spgemm(A, cinch::view(B), cinch::view(C)));
//   auto product = cinch::map<Eigen::SparseMatrix<double>>(A);
#pragma once

#include "owners.hpp"

#include <Eigen/SparseCore>

#include <complex>
#include <memory>
#include <type_traits>

namespace cinch {

/// An operand. It is valid while the arrays that it views stay where they are, with the same pattern.
class View {
public:
  /// `extra` keeps alive an array that Eigen lacks.
  explicit View(const cinch_tensor &viewed, std::shared_ptr<void> extra = {})
      : tensor(viewed), kept(std::move(extra)) {}

  operator const cinch_tensor *() const { return &tensor; }
  const cinch_tensor *operator->() const { return &tensor; }

private:
  cinch_tensor tensor;
  std::shared_ptr<void> kept;
};

namespace detail {

/// Zero where cinch has none.
template <class T> constexpr int typeOf() {
  constexpr bool isSigned = std::is_integral_v<T> && std::is_signed_v<T>;
  if (std::is_same_v<T, double>) return CINCH_F64;
  if (std::is_same_v<T, float>) return CINCH_F32;
  if (std::is_same_v<T, bool>) return CINCH_BOOL;
  if (std::is_same_v<T, std::complex<float>>) return CINCH_C64;
  if (std::is_same_v<T, std::complex<double>>) return CINCH_C128;
  return isSigned && sizeof(T) == 8 ? CINCH_I64 : isSigned && sizeof(T) == 4 ? CINCH_I32 : 0;
}

template <class T> constexpr bool isSparse = std::is_same_v<typename T::StorageKind, Eigen::Sparse>;

inline void require(bool holds, cinch_status status, const char *message) {
  if (!holds) throw Error(status, message);
}

/// The sizes, types and levels of an Eigen type, without arrays.
template <class T> cinch_tensor describe(Eigen::Index rows, Eigen::Index columns, bool vector) {
  static_assert(typeOf<typename T::Scalar>() != 0, "cinch has no such value type");
  cinch_tensor tensor{};
  tensor.order = vector ? 1 : 2;
  tensor.value_type = typeOf<typename T::Scalar>();
  tensor.index_type = CINCH_I32;
  tensor.dims[0] = vector ? rows * columns : rows;
  tensor.dims[1] = vector ? 0 : columns;
  for (int level = 0; level < tensor.order; level++) {
    tensor.levels[level].kind = CINCH_DENSE;
    tensor.levels[level].mode = vector || T::IsRowMajor ? level : 1 - level;
  }
  if constexpr (isSparse<T>) {
    constexpr int indexType = typeOf<typename T::StorageIndex>();
    static_assert(indexType == CINCH_I32 || indexType == CINCH_I64, "cinch's indices have 32 or 64 bits");
    tensor.index_type = indexType;
    tensor.levels[tensor.order - 1].kind = CINCH_COMPRESSED;
  }
  return tensor;
}

template <class Index>
void requireCanonical(const Index *pos, const Index *crd, Eigen::Index outer, Eigen::Index inner) {
  for (Eigen::Index row = 0; row < outer; row++) {
    const Index begin = pos[row], end = pos[row + 1];
    require(begin <= end && end <= pos[outer], CINCH_BAD_DATA, "the matrix's outer indices fall");
    if (begin == end) continue;
    int disorder = 0;
    for (Index at = begin + 1; at < end; at++) disorder |= crd[at - 1] >= crd[at];
    require(!disorder, CINCH_NOT_SORTED,
            "the matrix's inner indices are unsorted or repeat: copy it with setFromTriplets, or to the other storage "
            "order and back");
    require(crd[begin] >= 0 && crd[end - 1] < inner, CINCH_BAD_DATA, "an inner index of the matrix is out of range");
  }
}

template <class T> cinch_tensor denseView(const T &dense) {
  static_assert(T::Flags & Eigen::DirectAccessBit, "an expression has no storage to view: assign it to a matrix");
  const bool innerPacked = dense.innerStride() == 1 || dense.innerSize() <= 1;
  const bool outerPacked = dense.outerStride() == dense.innerSize() || dense.outerSize() <= 1;
  require((innerPacked && outerPacked) || dense.size() == 0, CINCH_WRONG_FORMAT,
          "the values have gaps between them, as in a block: assign them to a matrix");
  cinch_tensor tensor = describe<T>(dense.rows(), dense.cols(), T::IsVectorAtCompileTime);
  tensor.vals = const_cast<typename T::Scalar *>(dense.data());
  return tensor;
}

/// Refuses a tensor that `T` would misread. A tensor of order 1 is a row or a column, whichever `T` stores together.
template <class T> std::pair<Eigen::Index, Eigen::Index> shapeAs(const cinch_tensor &tensor) {
  const bool vector = tensor.order == 1;
  const cinch_tensor wanted = describe<T>(0, 0, vector);
  bool same = tensor.order == wanted.order;
  for (int level = 0; same && level < wanted.order; level++)
    same = tensor.levels[level].kind == wanted.levels[level].kind &&
           tensor.levels[level].mode == wanted.levels[level].mode;
  require(same, CINCH_WRONG_FORMAT, "the tensor is empty, or its format is not that of the Eigen type");
  require(tensor.value_type == wanted.value_type && (!isSparse<T> || tensor.index_type == wanted.index_type),
          CINCH_WRONG_TYPE, "the tensor's value type or index type is not that of the Eigen type");
  require(!(tensor.flags & CINCH_UNSORTED), CINCH_NOT_SORTED, "Eigen needs sorted indices: call cinch_sort_rows");
  const Eigen::Index rows = vector && T::IsRowMajor ? 1 : tensor.dims[0];
  const Eigen::Index columns = !vector ? tensor.dims[1] : T::IsRowMajor ? tensor.dims[0] : 1;
  require((T::RowsAtCompileTime == Eigen::Dynamic || T::RowsAtCompileTime == rows) &&
              (T::ColsAtCompileTime == Eigen::Dynamic || T::ColsAtCompileTime == columns),
          CINCH_WRONG_SHAPE, "the tensor's sizes are not those that the Eigen type fixes");
  return {rows, columns};
}

/// `Mapped` is an Eigen type, perhaps const.
template <class Mapped> Eigen::Map<Mapped> mapAs(const cinch_tensor &tensor) {
  using T = std::remove_const_t<Mapped>;
  const auto [rows, columns] = shapeAs<T>(tensor);
  auto *values = static_cast<typename T::Scalar *>(tensor.vals);
  if constexpr (isSparse<T>) {
    const cinch_level &level = tensor.levels[tensor.order - 1];
    auto *pos = static_cast<typename T::StorageIndex *>(level.pos);
    auto *crd = static_cast<typename T::StorageIndex *>(level.crd);
    return {rows, columns, pos[T::IsRowMajor ? rows : columns], pos, crd, values};
  } else {
    return Eigen::Map<Mapped>(values, rows, columns);
  }
}

} // namespace detail

/// A sparse matrix as CSC, or as CSR if it is RowMajor; a sparse vector as `s`. This reads the whole pattern to check
/// it, so keep the view of a matrix that is used many times.
template <class T> View view(const Eigen::SparseCompressedBase<T> &sparse) {
  using Index = typename T::StorageIndex;
  const T &matrix = sparse.derived();
  cinch_tensor tensor = detail::describe<T>(matrix.rows(), matrix.cols(), T::IsVectorAtCompileTime);
  const Index *pos = matrix.outerIndexPtr();
  const Index first = pos ? pos[0] : 0;
  std::shared_ptr<Index[]> ownPos;
  if (T::IsVectorAtCompileTime) {
    ownPos.reset(new Index[2]{0, static_cast<Index>(matrix.nonZeros())});
    pos = ownPos.get();
  } else {
    detail::require(matrix.isCompressed(), CINCH_WRONG_FORMAT, "the matrix is uncompressed: call makeCompressed()");
    detail::require(pos && first == 0, CINCH_WRONG_FORMAT,
                    "the matrix is part of another: assign it to one of its own");
  }
  const Index *crd = matrix.innerIndexPtr() + first;
  detail::requireCanonical(pos, crd, matrix.outerSize(), matrix.innerSize());
  tensor.levels[tensor.order - 1].pos = const_cast<Index *>(pos);
  tensor.levels[tensor.order - 1].crd = const_cast<Index *>(crd);
  tensor.vals = const_cast<typename T::Scalar *>(matrix.valuePtr() + first);
  return View(tensor, std::move(ownPos));
}

/// A dense matrix as `dense:1,0`, or as `dense` if it is RowMajor; a vector as a tensor of order 1.
template <class T> View view(const Eigen::DenseBase<T> &dense) { return View(detail::denseView(dense.derived())); }

/// A number as a tensor of order 0.
template <class T, std::enable_if_t<detail::typeOf<T>() != 0, int> = 0> View view(const T &number) {
  cinch_tensor tensor{};
  tensor.value_type = detail::typeOf<T>();
  tensor.index_type = CINCH_I32;
  tensor.vals = const_cast<T *>(&number);
  return View(tensor);
}

/// A dense matrix, a vector or a number as a result that a kernel writes in place. It has the result's sizes already.
template <class T> Result into(T &&target) {
  using Plain = std::remove_reference_t<T>;
  if constexpr (detail::typeOf<std::remove_const_t<Plain>>() != 0) {
    static_assert(!std::is_const_v<Plain> && std::is_lvalue_reference_v<T>, "a result must be a variable");
  } else {
    static_assert(!detail::isSparse<Plain>, "a sparse result needs a cinch::Result");
    static_assert(!std::is_const_v<std::remove_pointer_t<decltype(target.data())>>, "a result must be writable");
  }
  const View viewed = view(target);
  return Result(*static_cast<const cinch_tensor *>(viewed));
}

/// A result as a Map of `T`, such as `SparseMatrix<double, RowMajor>` or `VectorXd`. The tensor must outlive it.
template <class T> Eigen::Map<T> map(cinch_tensor *tensor) { return detail::mapAs<T>(*tensor); }
template <class T> Eigen::Map<const T> map(const cinch_tensor *tensor) { return detail::mapAs<const T>(*tensor); }
template <class T> Eigen::Map<T> map(Result &result) { return map<T>(static_cast<cinch_tensor *>(result)); }
template <class T> void map(Result &&) = delete;

} // namespace cinch
