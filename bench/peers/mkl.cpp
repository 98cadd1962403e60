// Intel MKL's inspector-executor routines, on the same OpenMP runtime as the kernels.
#include "harness/generate.hpp"
#include "harness/peer.hpp"

#include <fmt/format.h>
#include <mkl_spblas.h>
#include <mkl_version.h>

#include <stdexcept>

namespace cinch::bench {
namespace {

using Matrix = std::shared_ptr<sparse_matrix>;

constexpr sparse_operation_t asStored = SPARSE_OPERATION_NON_TRANSPOSE;
constexpr matrix_descr general{.type = SPARSE_MATRIX_TYPE_GENERAL};
constexpr int expectedCalls = 1000;

void require(sparse_status_t status) {
  if (status != SPARSE_STATUS_SUCCESS)
    throw std::runtime_error(fmt::format("MKL failed with {}", static_cast<int>(status)));
}

Matrix view(const Tensor &matrix) {
  const Csr csr(matrix);
  sparse_matrix_t handle = nullptr;
  require(mkl_sparse_d_create_csr(&handle, SPARSE_INDEX_BASE_ZERO, csr.rows, csr.columns, csr.pos, csr.pos + 1, csr.crd,
                                  csr.vals));
  return {handle, [matrix](sparse_matrix_t done) { mkl_sparse_destroy(done); }};
}

Result owning(const Matrix &matrix) {
  return [matrix] {
    sparse_index_base_t base{};
    MKL_INT rows = 0, columns = 0, *begin = nullptr, *end = nullptr, *crd = nullptr;
    double *vals = nullptr;
    require(mkl_sparse_d_export_csr(matrix.get(), &base, &rows, &columns, &begin, &end, &crd, &vals));
    return compressedDigest(rows, begin, end, crd, vals, columns);
  };
}

Job product(const Tensor &b, const Tensor &c, bool sorted) {
  return [left = view(b), right = view(c), sorted] {
    sparse_matrix_t handle = nullptr;
    require(mkl_sparse_spmm(asStored, left.get(), right.get(), &handle));
    const Matrix a(handle, mkl_sparse_destroy);
    if (sorted) require(mkl_sparse_order(handle));
    return owning(a);
  };
}

const struct MklPeer : Peer {
  MklPeer() : Peer("MKL", fmt::format("{}.{}", __INTEL_MKL__, __INTEL_MKL_UPDATE__)) {}

  Job sortedProduct(const Tensor &b, const Tensor &c) const override { return product(b, c, true); }
  Job unsortedProduct(const Tensor &b, const Tensor &c) const override { return product(b, c, false); }

  Job productValues(const Tensor &b, const Tensor &c) const override {
    const auto stage = [left = view(b), right = view(c)](sparse_request_t request, sparse_matrix_t handle) {
      require(mkl_sparse_sp2m(asStored, general, left.get(), asStored, general, right.get(), request, &handle));
      return handle;
    };
    const Matrix a(stage(SPARSE_STAGE_NNZ_COUNT, nullptr), mkl_sparse_destroy);
    // The first numeric phase allocates the result.
    stage(SPARSE_STAGE_FINALIZE_MULT, a.get());
    return [stage, a] {
      stage(SPARSE_STAGE_FINALIZE_MULT, a.get());
      return owning(a);
    };
  }

  Job sum(const Operands &terms) const override {
    std::vector<Matrix> views;
    for (const Tensor &term : terms) views.push_back(view(term));
    const auto add = [views] {
      Matrix a = views[0];
      for (std::size_t n = 1; n < views.size(); n++) {
        sparse_matrix_t handle = nullptr;
        require(mkl_sparse_d_add(asStored, a.get(), 1, views[n].get(), &handle));
        a = Matrix(handle, mkl_sparse_destroy);
      }
      return a;
    };
    // MKL promises no order, so it pays for sorting only if it turns out to need it.
    return [add, sorted = owning(add())().sorted] {
      const Matrix a = add();
      if (!sorted) require(mkl_sparse_order(a.get()));
      return owning(a);
    };
  }

  Job timesDense(const Tensor &b, const Tensor &x) const override {
    const Matrix left = view(b);
    if (x->order == 1) {
      require(mkl_sparse_set_mv_hint(left.get(), asStored, general, expectedCalls));
      require(mkl_sparse_optimize(left.get()));
      return [left, x, y = denseTensor({b->dims[0]})] {
        require(mkl_sparse_d_mv(asStored, 1, left.get(), general, values(x), 0, values(y)));
        return resultOf(y);
      };
    }
    const auto width = static_cast<MKL_INT>(x->dims[1]);
    require(mkl_sparse_set_mm_hint(left.get(), asStored, general, SPARSE_LAYOUT_ROW_MAJOR, width, expectedCalls));
    require(mkl_sparse_optimize(left.get()));
    return [left, x, width, y = denseTensor({b->dims[0], width})] {
      require(mkl_sparse_d_mm(asStored, 1, left.get(), general, SPARSE_LAYOUT_ROW_MAJOR, values(x), width, width, 0,
                              values(y), width));
      return resultOf(y);
    };
  }
} mkl;

} // namespace
} // namespace cinch::bench
