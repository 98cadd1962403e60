// Eigen. Its sparse products and sums are serial; with a dense operand it uses OpenMP.
#include "harness/generate.hpp"
#include "harness/peer.hpp"

// GCC 12 reports the undefined vectors that its own AVX-512 header passes on purpose.
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include <Eigen/SparseCore>
#include <fmt/format.h>

namespace cinch::bench {
namespace {

using Sparse = Eigen::SparseMatrix<double, Eigen::RowMajor, int>;
using Dense = Eigen::Map<Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>>;
using Vector = Eigen::Map<Eigen::VectorXd>;

Sparse sparse(const Tensor &matrix) {
  const Csr csr(matrix);
  return Eigen::Map<Sparse>(csr.rows, csr.columns, csr.count, csr.pos, csr.crd, csr.vals);
}

Dense dense(const Tensor &matrix) { return {values(matrix), matrix->dims[0], matrix->dims[1]}; }
Vector vector(const Tensor &tensor) { return {values(tensor), tensor->dims[0]}; }

template <class Expression> Result evaluate(const Expression &expression) {
  return [a = std::make_shared<Sparse>(expression)] {
    return compressedDigest(a->rows(), a->outerIndexPtr(), a->outerIndexPtr() + 1, a->innerIndexPtr(), a->valuePtr(),
                            a->cols());
  };
}

/// One expression over all the terms, which Eigen evaluates without temporaries.
template <std::size_t taken, class Expression> Result addRest(const Expression &sum, const std::vector<Sparse> &terms) {
  if constexpr (taken < 7) {
    if (taken < terms.size()) return addRest<taken + 1>(sum + terms[taken], terms);
  }
  return evaluate(sum);
}

const struct EigenPeer : Peer {
  EigenPeer() : Peer("Eigen", fmt::format("{}.{}.{}", EIGEN_WORLD_VERSION, EIGEN_MAJOR_VERSION, EIGEN_MINOR_VERSION)) {}

  Job sortedProduct(const Tensor &b, const Tensor &c) const override {
    return [left = sparse(b), right = sparse(c)] { return evaluate(left * right); };
  }

  Job sum(const Operands &terms) const override {
    std::vector<Sparse> copies;
    for (const Tensor &term : terms) copies.push_back(sparse(term));
    return [copies] { return addRest<2>(copies[0] + copies[1], copies); };
  }

  Job timesDense(const Tensor &b, const Tensor &x) const override {
    if (x->order == 1) {
      return [left = sparse(b), x, y = denseTensor({b->dims[0]})] {
        vector(y).noalias() = left * vector(x);
        return resultOf(y);
      };
    }
    return [left = sparse(b), x, y = denseTensor({b->dims[0], x->dims[1]})] {
      dense(y).noalias() = left * dense(x);
      return resultOf(y);
    };
  }

  /// A lazy product is computed only at the entries that are asked for.
  Job sampledProduct(const Tensor &b, const Tensor &c, const Tensor &d) const override {
    return [left = sparse(b), c, d] { return evaluate(left.cwiseProduct(dense(c).lazyProduct(dense(d).transpose()))); };
  }
} eigen;

} // namespace
} // namespace cinch::bench
