// Each kind of vector loop, at lengths on both sides of every number of registers, for each instruction set.
#include "support/catch.hpp"
#include "support/kernels.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <nlohmann/json.hpp>

using namespace cinch;
using namespace cinch::test;

namespace {

struct Looped {
  KernelCase kernel;
  std::string path; ///< what `explain` must say
  bool isEverywhere;
  bool isComplex;
};

std::vector<Trial> sweepsOver(const std::string &indices) {
  std::vector<Trial> trials = smallTrials(0);
  for (const char index : indices)
    for (const std::int64_t length : {3, 8, 14, 23, 32, 33, 56, 97, 270})
      trials.push_back({.seed = trials.size(),
                        .threads = length % 2 == 0 ? 1 : 3,
                        .density = length % 3 == 0 ? 0.9 : 0.5,
                        .sizes = {{std::string(1, index), length}},
                        .extremes = length == 23});
  return trials;
}

std::vector<Looped> allLoops() {
  const auto table = nlohmann::json::parse(readFile(CINCH_SOURCE_DIR "/tests/vectors/loops.json"));
  std::vector<Looped> loops;
  for (const auto &item : table.items()) {
    nlohmann::json schedule = item.value();
    for (const char *key : {"sweep", "path", "everywhere"}) schedule.erase(key);
    loops.push_back({{item.key(), deriveRoutine(schedule.dump()), sweepsOver(item.value().at("sweep"))},
                     item.value().at("path"),
                     item.value().value("everywhere", false),
                     schedule.value("type", "f64").starts_with('c')});
  }
  return loops;
}

template <class Wanted> std::vector<KernelCase> kernelsWhere(Wanted wanted) {
  std::vector<KernelCase> kernels;
  for (const Looped &loop : allLoops())
    if (wanted(loop)) kernels.push_back(loop.kernel);
  return kernels;
}

std::vector<KernelCase> commonKernels() {
  return kernelsWhere([](const Looped &loop) { return loop.isEverywhere; });
}

} // namespace

TEST_CASE("explain says which path each loop takes") {
  for (const Looped &loop : allLoops()) {
    INFO(loop.kernel.label);
    const ir::Module module = lowerRoutine(loop.kernel.derivation.routine);
    CHECK_THAT(fmt::to_string(fmt::join(module.notes, "\n")), ContainsSubstring(loop.path));
  }
}

TEST_CASE("vector loops are right in the widest registers") {
  checkKernels(kernelsWhere([](const Looped &) { return true; }), {strictly("gcc -O1 -march=native -fopenmp")});
}

TEST_CASE("vector loops are right where gather instructions are fast") {
  checkKernels(kernelsWhere([](const Looped &loop) { return loop.kernel.label.starts_with("gathered"); }),
               {strictly("gcc -O1 -march=native -DCINCH_GATHERS=1")});
}

TEST_CASE("vector loops are right with AVX2 under clang") {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2")) return checkKernels(commonKernels(), {strictly("clang -O1 -mavx2 -mfma")});
#endif
  WARN("not run: the processor has no AVX2");
}

TEST_CASE("vector loops stay inside their arrays in the narrowest registers") {
  checkKernels(commonKernels(), sanitized("-O0"));
}

TEST_CASE("vector loops are right with NEON") {
  checkKernels(commonKernels(), {strictly("aarch64-linux-gnu-gcc -O1"), "qemu-aarch64 -L /usr/aarch64-linux-gnu"});
}

TEST_CASE("vector loops are right in plain C") {
  checkKernels(kernelsWhere([](const Looped &loop) { return !loop.isComplex; }), {"tcc -std=c99 -Wall -Werror"});
}
