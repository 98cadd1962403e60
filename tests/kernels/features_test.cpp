// The language's features one by one, on the widest vectors that the processor has.
#include "named.hpp"
#include "support/catch.hpp"

using namespace cinch::test;

TEST_CASE("each feature gives a right kernel") {
  checkKernels(namedKernels(namesOf("features")), sanitized("-march=native"));
}
