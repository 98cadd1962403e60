// The matricized tensor times Khatri-Rao product. As in the paper, only the compute phase is timed.
#include "experiments/experiments.hpp"
#include "harness/generate.hpp"
#include "harness/inputs.hpp"
#include "harness/paper_mttkrp.hpp"
#include "harness/settings.hpp"

#include <fmt/format.h>

namespace cinch::bench {
namespace {

constexpr int usualRank = 32;

/// A dense factor for each level after the first.
Operands factorsFor(const Tensor &tensor, int rank) {
  Operands factors;
  for (int level = 1; level < tensor->order; level++)
    factors.push_back(denseTensor({tensor->dims[tensor->levels[level].mode], rank}, level));
  return factors;
}

/// The kernels name the last level's factor first.
Job compute(const std::string &kernel, const Tensor &tensor, const Operands &factors) {
  Operands operands = {tensor};
  operands.insert(operands.end(), factors.rbegin(), factors.rend());
  return Kernel(kernel).job(operands, Phase::Compute);
}

void againstPaper(const Case &info, const std::string &kernel, const Tensor &tensor, int rank) {
  const Operands factors = factorsFor(tensor, rank);
  race(info, {{"cinch", compute(kernel, tensor, factors)}, {"paper", paperMttkrp(tensor, factors)}});
}

void usual() {
  const auto visit = [](const Case &info, const Tensor &tensor) {
    const Operands factors = factorsFor(tensor, usualRank);
    race(info, {{"cinch", compute("mttkrp", tensor, factors)},
                {"cinch, rank fixed", compute("mttkrp_rank32", tensor, factors)},
                {"cinch, no workspace", compute("mttkrp_no_workspace", tensor, factors)},
                {"paper", paperMttkrp(tensor, factors)}});
  };
  forEachTensor(3, visit);
  visit({.name = "generated long fibers", .generated = true},
        skewedTensor({12092, 9184, 28818}, settings.quick ? 400000 : 4000000, 100));
}

void byRank() {
  forEachTensor(3, [](const Case &input, const Tensor &tensor) {
    for (const int rank : {10, 17, 100}) {
      Case info = input;
      info.name += fmt::format(", rank {}", rank);
      info.facts["rank"] = rank;
      if (wanted(info.name)) againstPaper(info, "mttkrp", tensor, rank);
    }
  });
}

void lowRank() {
  forEachTensor(3, [](const Case &info, const Tensor &tensor) {
    race(info, {{"rank 8", compute("mttkrp", tensor, factorsFor(tensor, 8))},
                {.name = "rank 32", .job = compute("mttkrp", tensor, factorsFor(tensor, usualRank)), .problem = 1}});
  });
}

/// The paper's nest needs the result's mode stored first. "cinch, one copy" does without that second copy of the
/// tensor.
void byMode() {
  forEachTensor(3, [](const Case &input, const Tensor &tensor) {
    for (const int mode : {1, 2}) {
      Case info = input;
      info.name += fmt::format(", mode {}", mode);
      if (!wanted(info.name)) continue;
      const Tensor stored = convert(tensor, mode == 1 ? "sss:1,0,2" : "sss:2,0,1");
      const Operands factors = factorsFor(stored, usualRank);
      const std::string kernel = fmt::format("mttkrp_mode{}", mode);
      race(info, {{"cinch", compute(kernel, stored, factors)},
                  {"cinch, one copy", compute(kernel + "_one_copy", tensor, factors)},
                  {"paper", paperMttkrp(stored, factors)}});
    }
  });
}

void orderFour() {
  forEachTensor(4,
                [](const Case &info, const Tensor &tensor) { againstPaper(info, "mttkrp_order4", tensor, usualRank); });
}

void sparseFactors() {
  forEachTensor(3, [](const Case &input, const Tensor &tensor) {
    for (const double density : {1e-4, 1e-3, 0.01, 0.05, 0.25, 1.0}) {
      Case info = input;
      info.name += fmt::format(", density {}", density);
      info.facts["density"] = density;
      if (!wanted(info.name) || !affordable(info, static_cast<std::int64_t>(entryCount(tensor) * usualRank * density)))
        continue;
      const Tensor d = bernoulliMatrix(tensor->dims[1], usualRank, density, 1);
      const Tensor c = bernoulliMatrix(tensor->dims[2], usualRank, density, 2);
      race(info, {{"sparse", compute("mttkrp_sparse", tensor, {d, c})},
                  {"dense", compute("mttkrp", tensor, {convert(d, "dense"), convert(c, "dense")})}});
    }
  });
}

/// Every kernel that the driver gave. `cinch tune` ranks schedules by the fused kernel, so that is timed here.
void variants() {
  forEachTensor(3, [](const Case &info, const Tensor &tensor) {
    const Operands factors = factorsFor(tensor, usualRank);
    std::vector<Contender> contenders;
    contenders.reserve(settings.kernels.size());
    for (const auto &[name, path] : settings.kernels)
      contenders.push_back({name, Kernel(name).job({tensor, factors[1], factors[0]})});
    race(info, contenders);
  });
}

} // namespace

Experiments mttkrpExperiments() {
  return {{"mttkrp", usual},
          {"mttkrp_ranks", byRank},
          {"mttkrp_rank8", lowRank},
          {"mttkrp_modes", byMode},
          {"mttkrp_order4", orderFour},
          {"mttkrp_sparse", sparseFactors},
          {"mttkrp_variants", variants}};
}

} // namespace cinch::bench
