#include "harness/inputs.hpp"

#include "harness/generate.hpp"
#include "harness/settings.hpp"

#include <fmt/format.h>

#include <cmath>

namespace cinch::bench {
namespace {

using Visit = std::function<void(const Case &, const Tensor &)>;

Tensor scatteredMatrix(std::int64_t size, std::int64_t entries) {
  return uniformMatrix(size, size, static_cast<double>(entries) / size / size);
}

// The inputs of "Sparse Tensor Algebra Optimizations with Workspaces", by size and entries.
constexpr struct {
  const char *name;
  std::int64_t size, entries;
  Tensor (*generate)(std::int64_t, std::int64_t);
} paperMatrices[] = {
    {"bcsstk17", 10974, 428650, meshMatrix},
    {"pdb1HYS", 36417, 4344765, meshMatrix},
    {"rma10", 46835, 2329092, meshMatrix},
    {"cant", 62451, 4007383, meshMatrix},
    {"consph", 83334, 6010480, meshMatrix},
    {"cop20k", 121192, 2624331, meshMatrix},
    {"shipsec1", 140874, 3568176, meshMatrix},
    {"scircuit", 170998, 958936, scatteredMatrix},
    {"mac-econ", 206500, 1273389, scatteredMatrix},
    {"pwtk", 217918, 11524432, meshMatrix},
    {"webbase-1M", 1000005, 3105536, powerLawMatrix},
};

constexpr struct {
  const char *name;
  std::array<std::int64_t, 3> dims;
  std::int64_t entries;
  double fiberLength; ///< a guess; the paper does not give it
} paperTensors[] = {
    {"Facebook", {1591, 63891, 63890}, 737934, 1},
    {"NELL-2", {12092, 9184, 28818}, 76879419, 100},
    {"NELL-1", {2902330, 2143368, 25495389}, 143599552, 8},
};

std::int64_t scaled(std::int64_t size) { return std::max<std::int64_t>(8, std::llround(size * settings.scale)); }

Case generatedCase(const char *like) { return {.name = fmt::format("generated like {}", like), .generated = true}; }

void visitInput(Case info, const Tensor &tensor, const Visit &visit) {
  info.facts["entries"] = static_cast<double>(entryCount(tensor));
  visit(info, tensor);
}

void forEachFile(int order, const Visit &visit) {
  for (const std::string &path : settings.files) {
    if (isMatrixFile(path) != (order == 2)) continue;
    Tensor tensor;
    try {
      tensor = readInput(path);
    } catch (const std::runtime_error &error) {
      fmt::print(stderr, "left out: {}\n", error.what());
      continue;
    }
    if (tensor->order != order) continue;
    randomizeValues(tensor);
    const std::string name = inputName(path);
    visitInput({.name = name, .generated = name.starts_with("generated")}, tensor, visit);
  }
}

} // namespace

std::string inputName(const std::string &path) {
  std::string name = path.substr(path.rfind('/') + 1);
  if (name.ends_with(".gz")) name.erase(name.rfind('.'));
  return name.substr(0, name.rfind('.'));
}

bool isMatrixFile(const std::string &path) { return path.ends_with(".mtx") || path.ends_with(".mtx.gz"); }

Tensor readInput(const std::string &path) {
  if (isMatrixFile(path)) return readTensor(path, "csr", 2);
  try {
    return readTensor(path, "csf", 3);
  } catch (const std::runtime_error &) {
    return readTensor(path, "csf", 4);
  }
}

void forEachMatrix(const Visit &visit) {
  forEachFile(2, visit);
  if (!settings.generated) return;
  for (const auto &shape : paperMatrices)
    visitInput(generatedCase(shape.name), shape.generate(scaled(shape.size), scaled(shape.entries)), visit);
}

void forEachTensor(int order, const Visit &visit) {
  forEachFile(order, visit);
  if (!settings.generated) return;
  if (order == 4) {
    visitInput({.name = "generated order 4", .generated = true},
               uniformTensor({scaled(40000), 10, scaled(1000), scaled(40000)}, scaled(8000000)), visit);
    return;
  }
  for (const auto &[name, dims, entries, fiberLength] : paperTensors)
    visitInput(generatedCase(name),
               skewedTensor({scaled(dims[0]), scaled(dims[1]), scaled(dims[2])}, scaled(entries), fiberLength), visit);
}

bool affordable(const Case &info, std::int64_t work) {
  if (work > settings.workLimit) fmt::print(stderr, "left out: {} takes {} multiplications\n", info.name, work);
  return work <= settings.workLimit;
}

void forEachProduct(const std::vector<double> &densities,
                    const std::function<void(const Case &, const Tensor &, const Tensor &)> &visit) {
  forEachMatrix([&](const Case &matrix, const Tensor &b) {
    const std::int64_t size = b->dims[1];
    for (const double density : densities) {
      Case info = matrix;
      info.name += density == itself ? " squared" : fmt::format(" x random {:g}e-4", density * 1e4);
      // A random operand with hardly an entry in ten rows would only time the call.
      if (!wanted(info.name) || (density != itself && density * size < 0.2)) continue;
      if (density != itself && !affordable(info, std::llround(density * size * entryCount(b)))) continue;
      const Tensor c = density != itself ? uniformMatrix(size, size, density) : b->dims[0] == size ? b : transpose(b);
      const std::int64_t work = multiplications(b, c);
      info.facts["multiplications"] = static_cast<double>(work);
      if (affordable(info, work)) visit(info, b, c);
    }
  });
}

} // namespace cinch::bench
