// Emitted C is right and free of warnings with other compilers, processors and languages.
#include "named.hpp"
#include "support/catch.hpp"

using namespace cinch::test;

namespace {

/// Between them, these use each helper that has vector code or another path for some platform.
std::vector<KernelCase> tunedKernels() {
  return namedKernels({"spgemm", "product_f32", "product_index64", "add7_workspace", "mttkrp", "sddmm", "spmv"});
}

std::vector<KernelCase> variedKernels() {
  return namedKernels(
      {"spgemm", "spgemm_hash", "mttkrp", "transpose", "integer_functions", "tiles", "unroll", "atomics"});
}

} // namespace

TEST_CASE("kernels are right with AVX2 alone") {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2")) return checkKernels(tunedKernels(), sanitized("-mavx2 -mfma"));
#endif
  WARN("not run: the processor has no AVX2");
}

TEST_CASE("kernels are right without vectors or OpenMP") { checkKernels(tunedKernels(), sanitized("-fno-openmp")); }

TEST_CASE("kernels are right when fully optimized") {
  checkKernels(namedKernels({"spgemm", "mttkrp", "add2_merge"}), {strictly("gcc -O3 -march=native -fopenmp")});
}

TEST_CASE("kernels are right under clang") {
  std::vector<KernelCase> kernels = variedKernels();
  kernels.push_back(namedKernel("complex_norm"));
  checkKernels(kernels, {strictly("clang -O1 -march=native")});
}

TEST_CASE("gcc and clang find nothing to warn of, with or without OpenMP") {
  const Workshop workshop;
  std::vector<std::string> names = scheduleNames();
  for (const char *group : {"features", "routines", "plans"})
    std::ranges::copy(namesOf(group), std::back_inserter(names));
  for (const KernelCase &kernel : namedKernels(names)) {
    cinch::Routine routine = kernel.derivation.routine;
    routine.name = kernel.label;
    workshop.emit(routine);
  }
  for (const char *compiler : {"gcc", "clang", "clang -fopenmp"})
    CHECK(workshop.run(strictly(compiler) + " -fsyntax-only *.c") == "");
}

TEST_CASE("clang finds nothing to warn of on a 32-bit target") {
  const Workshop workshop;
  for (const KernelCase &kernel : namedKernels({"spgemm", "atomics", "private_copies"})) {
    cinch::Routine routine = kernel.derivation.routine;
    routine.name = kernel.label;
    workshop.emit(routine);
  }
  CHECK(workshop.run(strictly("clang --target=i686-linux-gnu -isystem /usr/i686-linux-gnu/include -fopenmp") +
                     " -c *.c") == "");
}

TEST_CASE("kernels are right under tcc") { checkKernels(variedKernels(), {"tcc -std=c99 -Wall -Werror"}); }

TEST_CASE("kernels are right on aarch64") {
  checkKernels(namedKernels({"spgemm", "mttkrp", "product_c64", "integer_functions"}),
               {strictly("aarch64-linux-gnu-gcc -O2 -fopenmp"), "qemu-aarch64 -L /usr/aarch64-linux-gnu"});
}

TEST_CASE("two kernels and the runtime link into one C++ program") {
  const Workshop workshop;
  workshop.emit(deriveNamed("spgemm").routine);
  workshop.emit(deriveNamed("spmv").routine);
  CHECK(workshop.run(strictly("gcc") + " -c spgemm.c spmv.c && g++ -std=c++11 -pedantic -Wall -Wextra -Werror " +
                     includeFlags() + " " + sourceWord("tests/kernels/programs/together.cpp") + " spgemm.o spmv.o " +
                     shellWord(CINCH_BUILD_DIR "/libcinch.a") + " -fopenmp -lz && ./a.out") == "");
}
