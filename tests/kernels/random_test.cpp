// Kernels for random expressions, formats and directives agree with the interpreter.
#include "random_cases.hpp"
#include "support/catch.hpp"

using namespace cinch;
using namespace cinch::test;

TEST_CASE("random kernels agree with the interpreter in values and pattern") {
  checkKernels(randomCases(seeds(40), 0, Language::Algebra), sanitized());
}

TEST_CASE("many more random kernels agree with the interpreter under tcc") {
  checkKernelsUnderTcc(randomCases(seeds(300), 1000000, Language::Algebra));
}
