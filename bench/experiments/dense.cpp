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
    const std::int64_t rows = matrix->dims[0], columns = matrix->dims[1];
    EntryList blocked({rows, columns, 3, 3});
    EntryList flat({3 * rows, 3 * columns});
    forEachEntry(matrix, [&](int row, int column, double value) {
      for (int cell = 0; cell < 9; cell++) {
        blocked.add({row, column, cell / 3, cell % 3}, value + cell);
        flat.add({3 * row + cell / 3, 3 * column + cell % 3}, value + cell);
      }
    });
    race(info,
         {{"blocks", Kernel("spmv_blocks").job({blocked.pack("dsdd"), denseTensor({columns, 3})}, Phase::Compute)},
          {"CSR", Kernel("spmv").job({flat.pack("csr"), denseTensor({3 * columns})}, Phase::Compute)}});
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
