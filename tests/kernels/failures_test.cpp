// What kernels do when they are called wrongly, or memory or the index type runs out.
#include "named.hpp"
#include "support/catch.hpp"

using namespace cinch;
using namespace cinch::test;

namespace {

/// Room for the program and its threads' stacks, but not for even a bit for each of 2^31 coordinates.
Toolchain confined() {
  return {strictly("gcc -O2 -fopenmp"), "env OMP_STACKSIZE=1M MALLOC_ARENA_MAX=1 prlimit --as=100000000"};
}

} // namespace

TEST_CASE("kernels return each status, and treat results as the interface promises") {
  CHECK(runWith("statuses.c", {"product", "add_to", "apply"}, sanitized()) == "");
}

TEST_CASE("a result past 2^31 entries overflows i32 indices") {
  CHECK(runWith("overflow.c", {"outer"}, {strictly("gcc -O2 -march=native -fopenmp")}) == "");
}

TEST_CASE("threads sum to the same bits on every run, also inside the caller's critical section") {
  CHECK(runWith("same_bits.c", {"dot", "by_columns", "atomic_complex"},
                {strictly("gcc -O1 -fopenmp"), "env OMP_WAIT_POLICY=passive timeout 60"}) == "");
}

TEST_CASE("a subscript that overflows names no entry") {
  CHECK(runWith("extreme_subscripts.c", {"strided", "spread"}, sanitized()) == "");
}

TEST_CASE("a product with 2^31 - 1 columns runs in megabytes") {
  std::vector<KernelCase> kernels = namedKernels({"product_dcsr", "spgemm", "spgemm_unsorted", "spgemm_hash"});
  const std::vector<Trial> trials = kernels.at(0).trials;
  for (KernelCase &kernel : kernels) kernel.trials.assign(trials.end() - 2, trials.end());
  checkKernels(kernels, confined());
}

TEST_CASE("any allocation may fail") {
  std::vector<KernelCase> kernels =
      namedKernels({"spgemm", "spgemm_qsort", "spgemm_outer", "add7_merge", "mttkrp", "mttkrp_sparse", "tensor_add",
                    "product_accumulates", "product_with_columns", "coo_result", "private_copies", "softmax", "cg_step",
                    "assembly"});
  for (KernelCase &kernel : kernels)
    kernel.trials = {{.threads = 1}, {.threads = 3}, {.threads = 3, .density = 0.01, .sizes = {{"i", 6}, {"j", 3000}}}};
  checkKernels(kernels, starved("-O0"), "starve.c");
}
