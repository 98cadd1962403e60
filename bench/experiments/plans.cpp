// Repeated calls through a plan, with what preparing it costs in time and memory.
#include "experiments/experiments.hpp"
#include "harness/generate.hpp"
#include "harness/inputs.hpp"
#include "harness/peer.hpp"
#include "harness/read_values.hpp"

#include <set>

namespace cinch::bench {
namespace {

enum Problem { Product, Preparation, Reading };

/// Races `execute` against the peers, and times the fused kernel and `prepare` beside them.
void racePlan(Case info, const std::string &name, const Operands &operands,
              const std::function<Job(const Peer &)> &operation, const std::vector<Contender> &others = {}) {
  if (!wanted(info.name)) return;
  const Kernel kernel(name);
  const Kernel::Prepared prepared = kernel.prepare(operands);
  info.facts["plan_bytes"] = static_cast<double>(prepared.bytes);
  for (const Tensor &operand : std::set<Tensor>(operands.begin(), operands.end()))
    info.facts["operand_bytes"] += static_cast<double>(storageBytes(*operand));
  // MKL leaves the rows of a repeated product unsorted.
  std::vector<Contender> contenders = withPeers({{"cinch", kernel.executeJob(prepared, operands), true}}, operation);
  const Job prepare = [&]() -> Result { return [kept = kernel.prepare(operands)] { return Digest{}; }; };
  contenders.push_back({"fused", kernel.job(operands)});
  contenders.push_back({.name = "prepare", .job = prepare, .problem = Preparation});
  contenders.insert(contenders.end(), others.begin(), others.end());
  race(info, contenders);
}

void timesVector() {
  forEachMatrix([](const Case &info, const Tensor &b) {
    const Tensor x = denseTensor({b->dims[1]});
    const Job read = [&]() -> Result {
      return [sum = readValues(values(b), entryCount(b))] { return Digest{.sum = sum}; };
    };
    racePlan(info, "spmv_plan", {b, x}, [&](const Peer &peer) { return peer.timesDense(b, x); },
             {{.name = "reading the values", .job = read, .problem = Reading}});
  });
}

void timesMatrix() {
  forEachMatrix([](const Case &info, const Tensor &b) {
    const Tensor x = denseTensor({b->dims[1], 32});
    racePlan(info, "spmm_plan", {b, x}, [&](const Peer &peer) { return peer.timesDense(b, x); });
  });
}

void product() {
  forEachProduct({itself}, [](const Case &info, const Tensor &b, const Tensor &c) {
    racePlan(info, "spgemm_plan", {b, c}, [&](const Peer &peer) { return peer.productValues(b, c); });
  });
}

} // namespace

Experiments planExperiments() {
  return {{"spmv_plan", timesVector}, {"spmm_plan", timesMatrix}, {"spgemm_plan", product}};
}

} // namespace cinch::bench
