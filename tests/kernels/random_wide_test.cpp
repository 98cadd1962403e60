// Kernels for random subscripts, conditions and reductions agree with the interpreter.
#include "random_cases.hpp"
#include "support/catch.hpp"

using namespace cinch;
using namespace cinch::test;

TEST_CASE("random kernels with subscripts, conditions and reductions agree with the interpreter") {
  checkKernels(randomCases(seeds(12), 0, Language::Wide), sanitized());
}

TEST_CASE("many more with subscripts, conditions and reductions agree under tcc") {
  checkKernelsUnderTcc(randomCases(seeds(150), 1000000, Language::Wide));
}
