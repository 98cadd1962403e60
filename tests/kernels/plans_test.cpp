// Plans give what the other functions do, allocate nothing once prepared, and refuse bad use.
#include "named.hpp"
#include "support/catch.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

using namespace cinch;
using namespace cinch::test;

TEST_CASE("each kind of step of a plan is right") {
  checkKernels(namedKernels(namesOf("plans")), sanitized("-march=native"));
}

TEST_CASE("a constant matrix is right where gather instructions are fast") {
  checkKernels(namedKernels({"constant_matrix", "constant_normal_matrix"}),
               {strictly("gcc -O1 -march=native -DCINCH_GATHERS=1")});
}

TEST_CASE("a constant matrix is right where its columns cluster") {
  std::vector<KernelCase> kernels = namedKernels({"constant_matrix", "constant_normal_matrix"});
  for (KernelCase &kernel : kernels) {
    kernel.trials.clear();
    for (const std::int64_t size : {13, 30, 70, 300})
      kernel.trials.push_back({.seed = kernel.trials.size(),
                               .threads = 3,
                               .density = 0.85,
                               .sizes = {{"i", 43}, {"j", size}, {"k", size}}});
  }
  checkKernels(kernels, sanitized("-march=native"));
  CHECK(runWith("plan_clusters.c", {"planned_apply"}, sanitized("-march=native")) == "");
}

TEST_CASE("the independent steps of a recurrence share the threads") {
  for (const char *name : {"planned_solve", "planned_sweep", "planned_sweeps_of_rows"}) {
    const std::vector<std::string> notes = lowerRoutine(namedKernel(name).derivation.routine).notes;
    CHECK_THAT(fmt::to_string(fmt::join(notes, "\n")), ContainsSubstring("independent ones share the threads"));
  }
}

TEST_CASE("plans are right in plain C") {
  checkKernels(namedKernels(namesOf("plans")), {"tcc -std=c99 -Wall -Werror"});
}

TEST_CASE("any allocation of prepare may fail, and execute makes none") {
  std::vector<KernelCase> kernels = namedKernels(namesOf("plans"));
  for (KernelCase &kernel : kernels) kernel.trials = {{.threads = 1}, {.threads = 3, .density = 0.3}};
  checkKernels(kernels, starved("-O0"), "starve.c");
}

TEST_CASE("a plan refuses bad use and changes nothing") {
  CHECK(runWith("plan_misuse.c", {"planned_sum", "planned_apply"}, sanitized("-O0")) == "");
}
