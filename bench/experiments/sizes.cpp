// What happens as inputs shrink and grow: threads on tiny inputs, inputs beyond the cache, peak memory and loading.
#include "experiments/experiments.hpp"
#include "harness/generate.hpp"
#include "harness/inputs.hpp"
#include "harness/peer.hpp"
#include "harness/settings.hpp"

#include <fmt/format.h>

#include <numeric>

namespace cinch::bench {
namespace {

void tiny() {
  const Tensor b = uniformMatrix(100, 100, 0.04);
  const Tensor x = denseTensor({100, 8});
  const std::pair<std::string, Operands> kernels[] = {{"spgemm", {b, b}},
                                                      {"sum2", {b, transpose(b)}},
                                                      {"spmv", {b, denseTensor({100})}},
                                                      {"mttkrp", {skewedTensor({100, 100, 100}, 400, 2), x, x}}};
  for (const auto &[kernel, operands] : kernels)
    race({.name = "generated, 400 entries, " + kernel, .generated = true}, {{"cinch", Kernel(kernel).job(operands)}});
}

/// The same kernels on operands that fit the cache, and on 20 million entries.
void large() {
  const std::int64_t most = settings.quick ? 1000000 : 20000000;
  for (const std::int64_t entries : {most / 50, most}) {
    const auto info = [&](const char *what) {
      return Case{.name = fmt::format("generated {}, {}", what, entries == most ? "large" : "small"),
                  .generated = true,
                  .facts = {{"entries", entries}},
                  .measurePeaks = true};
    };
    const Tensor mesh = meshMatrix(entries / 12, entries);
    const Tensor x = denseTensor({mesh->dims[1]});
    if (const Case product = info("mesh times a vector"); wanted(product.name))
      race(product, withPeers({{"cinch", Kernel("spmv").job({mesh, x}, Phase::Compute)}},
                              [&](const Peer &peer) { return peer.timesDense(mesh, x); }));
    if (const Case square = info("mesh squared"); wanted(square.name))
      race(square, withPeers({{"cinch", Kernel("spgemm").job({mesh, mesh})}},
                             [&](const Peer &peer) { return peer.sortedProduct(mesh, mesh); }));
    if (const Case sum = info("sum of 7"); wanted(sum.name)) {
      const std::int64_t size = entries / 42;
      Operands terms;
      for (int n = 0; n < 7; n++) terms.push_back(uniformMatrix(size, size, 6.0 / size, n));
      race(sum, withPeers({{"cinch", Kernel("sum7").job(terms)}}, [&](const Peer &peer) { return peer.sum(terms); }));
    }
  }
}

/// Each of `rows` rows has the same `count` columns, spread evenly.
Tensor equalRows(std::int64_t rows, std::int64_t columns, std::int64_t count) {
  EntryList list({rows, columns});
  for (std::int64_t p = 0; p < rows * count; p++) list.add({p / count, p % count * (columns / count)}, 1);
  return list.pack("csr");
}

void memory() {
  const auto measure = [](Case info, const Tensor &b, const Tensor &c) {
    info.measurePeaks = true;
    race(info, {{"cinch", Kernel("spgemm").job({b, c})}});
  };
  forEachProduct({itself, 4e-4}, measure);
  // The multiplications bound the result by 2.2e9 entries, which i32 cannot hold; it has 2.25e6.
  if (const Case info{.name = "generated, bound past 2^31", .generated = true}; !settings.quick && wanted(info.name))
    measure(info, equalRows(3000, 960, 960), equalRows(960, 1 << 20, 750));
}

/// The driver times SciPy on the same file, and compares the sums.
void load() {
  for (const std::string &path : settings.files) {
    const std::string name = path.substr(path.rfind('/') + 1);
    Case info{.name = name, .generated = name.starts_with("generated"), .measurePeaks = true};
    if (const Tensor tensor = readInput(path))
      info.facts["sum"] = std::accumulate(values(tensor), values(tensor) + entryCount(tensor), 0.0);
    const Job job = [&]() -> Result {
      return [tensor = readInput(path)] { return Digest{.count = entryCount(tensor), .bytes = storageBytes(*tensor)}; };
    };
    race(info, {{"cinch", job}});
  }
}

/// Writes what `load` and the tuner read: a large matrix, a large tensor, then a small one of each.
void writeFiles() {
  const std::int64_t size = settings.quick ? 20000 : 100000;
  // Collections keep their files in column order.
  writeTensor(settings.files.at(0), convert(meshMatrix(size, 40 * size), "csc"));
  writeTensor(settings.files.at(1), skewedTensor({12092, 9184, 28818}, 40 * size, 20));
  writeTensor(settings.files.at(2), powerLawMatrix(20000, 80000));
  writeTensor(settings.files.at(3), skewedTensor({4000, 4000, 4000}, 200000, 1));
}

} // namespace

Experiments sizeExperiments() {
  return {{"tiny", tiny}, {"large", large}, {"memory", memory}, {"load", load}, {"write_files", writeFiles}};
}

} // namespace cinch::bench
