// Sums of sparse matrices, and the intersection of sparse vectors.
#include "experiments/experiments.hpp"
#include "harness/generate.hpp"
#include "harness/inputs.hpp"
#include "harness/peer.hpp"
#include "harness/settings.hpp"

#include <fmt/format.h>

namespace cinch::bench {
namespace {

/// The first of the paper's seven random operands.
Operands paperTerms(std::int64_t size, int count) {
  constexpr double densities[] = {2.56e-2, 1.68e-3, 2.89e-4, 2.5e-3, 2.92e-3, 2.96e-2, 1.06e-2};
  Operands terms;
  for (int n = 0; n < count; n++) terms.push_back(uniformMatrix(size, size, densities[n], n));
  return terms;
}

/// Keeps a real matrix's row lengths and clustering, and overlaps with it in part.
Tensor withRowsRotated(const Tensor &matrix, int by) {
  EntryList list({matrix->dims[0], matrix->dims[1]});
  forEachEntry(matrix, [&](int row, int column, double value) {
    list.add({(row + by) % matrix->dims[0], column}, value);
  });
  return list.pack("csr");
}

void planned(int count) {
  const auto raceSum = [&](const Case &info, const Operands &terms) {
    race(info, withPeers({{"cinch", Kernel(fmt::format("sum{}", count)).job(terms)}},
                         [&](const Peer &peer) { return peer.sum(terms); }));
  };
  forEachMatrix([&](const Case &info, const Tensor &matrix) {
    Operands terms = {matrix};
    for (int n = 1; n < count; n++) terms.push_back(withRowsRotated(matrix, n));
    raceSum(info, terms);
  });
  for (const int size : {2000, settings.quick ? 3000 : 5000})
    raceSum({.name = fmt::format("generated, the paper's densities, size {}", size), .generated = true},
            paperTerms(size, count));
}

void byOperandCount() {
  const Operands all = paperTerms(settings.quick ? 2000 : 5000, 7);
  for (int count = 2; count <= 7; count++) {
    const Operands terms(all.begin(), all.begin() + count);
    std::vector<Contender> ours;
    for (const auto &[name, phase] : phases) {
      ours.push_back({"pairwise " + name, Kernel("sum2_merge").pairwiseJob(terms, phase)});
      for (const char *method : {"merge", "workspace"})
        ours.push_back({method + (" " + name), Kernel(fmt::format("sum{}_{}", count, method)).job(terms, phase)});
    }
    race({.name = fmt::format("generated, {} operands", count), .generated = true, .facts = {{"operands", count}}},
         withPeers(ours, [&](const Peer &peer) { return peer.sum(terms); }));
  }
}

void gallop() {
  for (const std::int64_t shorter : {100, 2000}) {
    const std::int64_t longer = 1000 * shorter;
    const Operands vectors = {sparseVector(4 * longer, shorter, 1), sparseVector(4 * longer, longer, 2)};
    race({.name = fmt::format("generated, {} entries against {}", shorter, longer), .generated = true},
         {{"gallop", Kernel("dot_gallop").job(vectors)}, {"step", Kernel("dot_step").job(vectors)}});
  }
}

} // namespace

Experiments sumExperiments() {
  return {
      {"sum2", [] { planned(2); }}, {"sum7", [] { planned(7); }}, {"sum_scaling", byOperandCount}, {"gallop", gallop}};
}

} // namespace cinch::bench
