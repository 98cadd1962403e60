// Kernels of several statements and recurrences agree with the interpreter, which runs each statement as written.
#include "named.hpp"
#include "random_cases.hpp"
#include "support/catch.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

using namespace cinch;
using namespace cinch::test;

namespace {

std::string remarksOn(const std::string &name) {
  return fmt::to_string(fmt::join(namedKernel(name).derivation.remarks, "\n"));
}

} // namespace

TEST_CASE("whole algorithms give right kernels") {
  checkKernels(namedKernels(namesOf("routines")), sanitized("-march=native"));
}

TEST_CASE("random statements agree with the interpreter under tcc") {
  checkKernelsUnderTcc(randomRoutines(seeds(150), 0));
}

TEST_CASE("random statements agree with the interpreter on threads") {
  std::vector<KernelCase> cases = randomRoutines(seeds(5), 1000000);
  for (KernelCase &kernel : cases) kernel = withPlan(kernel, kernel.trials.front().seed / 10);
  checkKernels(cases, sanitized("-O0"));
}

TEST_CASE("softmax and attention keep no temporary tensor") {
  for (const char *name : {"softmax", "attention_layer"}) {
    INFO(remarksOn(name));
    CHECK(namedKernel(name).derivation.routine.temporaries.empty());
  }
}

TEST_CASE("a sparse let that is read by rows and by columns is a tensor, so that neither read scans it") {
  CHECK(namedKernel("softmax_of_columns").derivation.routine.temporaries.size() == 1);
}

TEST_CASE("a product and its dot product share a loop") {
  INFO(remarksOn("product_and_dot"));
  CHECK(namedKernel("product_and_dot").derivation.routine.stages.back().sharesLoop);
}

TEST_CASE("a recurrence copies neither rows nor columns") {
  for (const char *name : {"forward_by_rows", "forward_by_columns"}) {
    const Routine routine = namedKernel(name).derivation.routine;
    INFO(toString(routine));
    CHECK(emitC(routine, "kernel.h").source.find("cinch_table") == std::string::npos);
  }
}
