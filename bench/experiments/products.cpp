// Products of sparse matrices.
#include "experiments/experiments.hpp"
#include "harness/generate.hpp"
#include "harness/inputs.hpp"
#include "harness/peer.hpp"
#include "harness/settings.hpp"

#include <sys/prctl.h>

#include <algorithm>
#include <stdexcept>

namespace cinch::bench {
namespace {

const std::vector<double> allOperands = {itself, 1e-4, 4e-4};

void sorted(const std::vector<double> &densities) {
  forEachProduct(densities, [](const Case &info, const Tensor &b, const Tensor &c) {
    race(info, withPeers({{"cinch", Kernel("spgemm").job({b, c})}},
                         [&](const Peer &peer) { return peer.sortedProduct(b, c); }));
  });
}

void sortedInSmallPages() {
  if (prctl(PR_SET_THP_DISABLE, 1, 0, 0, 0) != 0) throw std::runtime_error("cannot turn huge pages off");
  sorted({4e-4});
}

void unsorted() {
  forEachProduct(allOperands, [](const Case &info, const Tensor &b, const Tensor &c) {
    race(info, withPeers({{"cinch", Kernel("spgemm_unsorted").job({b, c}), true}},
                         [&](const Peer &peer) { return peer.unsortedProduct(b, c); }));
  });
}

void computeAlone() {
  forEachProduct({itself, 4e-4}, [](const Case &info, const Tensor &b, const Tensor &c) {
    race(info, withPeers({{"cinch", Kernel("spgemm").job({b, c}, Phase::Compute), true}},
                         [&](const Peer &peer) { return peer.productValues(b, c); }));
  });
}

void byPhase() {
  forEachProduct({1e-4, 4e-4}, [](const Case &info, const Tensor &b, const Tensor &c) {
    std::vector<Contender> contenders;
    for (const auto &[name, phase] : phases)
      contenders.push_back({"sorted " + name, Kernel("spgemm").job({b, c}, phase)});
    for (const auto &[name, phase] : phases)
      contenders.push_back({"unsorted " + name, Kernel("spgemm_unsorted").job({b, c}, phase), true});
    contenders.push_back({"qsort fused", Kernel("spgemm_qsort").job({b, c})});
    race(info, contenders);
  });
}

void masked() {
  forEachProduct({itself}, [](const Case &info, const Tensor &b, const Tensor &c) {
    if (b != c) return;
    const Tensor mask = convert(b, "csr");
    std::fill_n(values(mask), entryCount(mask), 1.0);
    race(info, withPeers({{"cinch", Kernel("masked").job({mask, b, b})}},
                         [&](const Peer &peer) { return peer.maskedProduct(mask, b, b); }));
  });
}

void byType() {
  forEachProduct({itself, 4e-4}, [](const Case &info, const Tensor &b, const Tensor &c) {
    const Operands single = {convert(b, "csr", CINCH_F32), convert(c, "csr", CINCH_F32)};
    race(info, withPeers({{"f64", Kernel("spgemm").job({b, c})},
                          {"f32", Kernel("spgemm_f32").job(single)},
                          {.name = "min_plus", .job = Kernel("spgemm_min_plus").job({b, c}), .problem = 1}},
                         [&](const Peer &peer) { return peer.minPlusProduct(b, c); }));
  });
}

void byColumns() {
  forEachProduct({itself, 4e-4}, [](const Case &info, const Tensor &b, const Tensor &c) {
    race(info, {{"CSR", Kernel("spgemm").job({b, c})},
                {"CSC", Kernel("spgemm_csc").job({convert(b, "csc"), convert(c, "csc")})}});
  });
}

/// The Galerkin product's shape: random operands on both sides. Two SpGEMMs do the same multiplications.
void triple() {
  forEachMatrix([](Case info, const Tensor &b) {
    const std::int64_t rows = b->dims[0], columns = b->dims[1];
    const Operands factors = {uniformMatrix(rows / 2 + 1, rows, 3.0 / rows, 1), b,
                              uniformMatrix(columns, columns / 2 + 1, 6.0 / columns, 2)};
    info.name = "random x " + info.name + " x random";
    if (!affordable(info, 3 * multiplications(factors[0], b))) return;
    race(info, {{"one kernel", Kernel("triple").job(factors)}, {"two SpGEMMs", Kernel("spgemm").pairwiseJob(factors)}});
  });
}

/// Every kernel that the driver gave, with one square matrix as both operands.
void variants() {
  forEachProduct({itself}, [](const Case &info, const Tensor &b, const Tensor &c) {
    std::vector<Contender> contenders;
    contenders.reserve(settings.kernels.size());
    for (const auto &[name, path] : settings.kernels) contenders.push_back({name, Kernel(name).job({b, c})});
    race(info, contenders);
  });
}

} // namespace

Experiments productExperiments() {
  return {{"spgemm_sorted", [] { sorted(allOperands); }},
          {"spgemm_small_pages", sortedInSmallPages},
          {"spgemm_unsorted", unsorted},
          {"spgemm_compute", computeAlone},
          {"spgemm_phases", byPhase},
          {"spgemm_types", byType},
          {"spgemm_csc", byColumns},
          {"masked", masked},
          {"triple", triple},
          {"matrix_variants", variants}};
}

} // namespace cinch::bench
