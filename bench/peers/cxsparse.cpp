// CXSparse. It is serial, works on columns and leaves its results unsorted.
#include "harness/generate.hpp"
#include "harness/peer.hpp"

#include <cs.h>
#include <fmt/format.h>

#include <algorithm>

namespace cinch::bench {
namespace {

/// Takes the compressed fibers for columns: a CSC matrix as it is, and a CSR matrix as its transpose.
cs_di view(const Tensor &matrix) {
  return {.nzmax = static_cast<int>(entryCount(matrix)),
          .m = static_cast<int>(matrix->dims[matrix->levels[1].mode]),
          .n = static_cast<int>(matrix->dims[matrix->levels[0].mode]),
          .p = positions(matrix, 1),
          .i = coordinates(matrix, 1),
          .x = values(matrix),
          .nz = -1};
}

const struct CxsparsePeer : Peer {
  CxsparsePeer() : Peer("CXSparse", fmt::format("{}.{}.{}", CS_VER, CS_SUBVER, CS_SUBSUB)) {}

  Job unsortedProduct(const Tensor &b, const Tensor &c) const override {
    return [left = view(c), right = view(b), b, c]() -> Result {
      const std::shared_ptr<cs_di> a(cs_di_multiply(&left, &right), cs_di_spfree);
      if (!a) throw std::bad_alloc();
      return [a] { return compressedDigest(a->n, a->p, a->p + 1, a->i, a->x, a->m); };
    };
  }

  Job timesDense(const Tensor &b, const Tensor &x) const override {
    if (x->order != 1) return {};
    const Tensor byColumns = convert(b, "csc");
    return [left = view(byColumns), byColumns, x, y = denseTensor({b->dims[0]})] {
      std::fill_n(values(y), left.m, 0.0);
      cs_di_gaxpy(&left, values(x), values(y));
      return resultOf(y);
    };
  }
} cxsparse;

} // namespace
} // namespace cinch::bench
