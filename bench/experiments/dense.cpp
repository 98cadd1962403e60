// Sparse matrices with dense operands.
#include "experiments/experiments.hpp"
#include "harness/generate.hpp"
#include "harness/inputs.hpp"
#include "harness/peer.hpp"

namespace cinch::bench {
namespace {

constexpr int width = 32;

void timesDense(const std::string &kernel, bool matrix) {
  forEachMatrix([&](const Case &info, const Tensor &b) {
    const Tensor x = matrix ? denseTensor({b->dims[1], width}) : denseTensor({b->dims[1]});
    race(info, withPeers({{"cinch", Kernel(kernel).job({b, x}, Phase::Compute)}},
                         [&](const Peer &peer) { return peer.timesDense(b, x); }));
  });
}

void sampled() {
  forEachMatrix([](const Case &info, const Tensor &b) {
    const Tensor c = denseTensor({b->dims[0], width}, 1);
    const Tensor d = denseTensor({b->dims[1], width}, 2);
    race(info, withPeers({{"cinch", Kernel("sddmm").job({b, c, d})}},
                         [&](const Peer &peer) { return peer.sampledProduct(b, c, d); }));
  });
}

/// Each entry of a matrix becomes a 3 x 3 block, as when a mesh gets three unknowns a node.
void blocks() {
  forEachMatrix([](const Case &info, const Tensor &matrix) {
    if (!wanted(info.name) || !affordable(info, 9 * entryCount(matrix))) return;
    const Csr csr(matrix);
    const Tensor cells = denseTensor({csr.count, 3, 3});
    EntryList flat({3 * matrix->dims[0], 3 * matrix->dims[1]});
    for (int row = 0; row < 3 * csr.rows; row++)
      for (int p = csr.pos[row / 3]; p < csr.pos[row / 3 + 1]; p++)
        for (int b = 0; b < 3; b++) flat.add({row, 3 * csr.crd[p] + b}, values(cells)[9 * p + row % 3 * 3 + b]);

    // A view of the matrix's pattern and of the cells.
    const Tensor blocked = std::make_shared<cinch_tensor>(*matrix);
    blocked->order = 4;
    blocked->vals = cells->vals;
    for (const int mode : {2, 3}) {
      blocked->dims[mode] = 3;
      blocked->levels[mode] = {.kind = CINCH_DENSE, .mode = mode};
    }
    race(info, {{"blocks", Kernel("spmv_blocks").job({blocked, denseTensor({csr.columns, 3})}, Phase::Compute)},
                {"CSR", Kernel("spmv").job({flat.pack("csr"), denseTensor({3 * matrix->dims[1]})}, Phase::Compute)}});
  });
}

} // namespace

Experiments denseExperiments() {
  return {{"spmv", [] { timesDense("spmv", false); }},
          {"spmm", [] { timesDense("spmm", true); }},
          {"sddmm", sampled},
          {"spmv_blocks", blocks}};
}

} // namespace cinch::bench
