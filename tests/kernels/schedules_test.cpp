// The paper's kernels, on the widest vectors that the processor has.
#include "named.hpp"
#include "support/catch.hpp"

using namespace cinch;
using namespace cinch::test;

TEST_CASE("each file in schedules/ gives a right kernel") {
  checkKernels(namedKernels(scheduleNames()), sanitized("-march=native"));
}

TEST_CASE("each file in schedules/ is described, and names its kernel after itself") {
  for (const std::string &name : scheduleNames()) {
    CHECK(deriveNamed(name).program().name == name);
    CHECK_THAT(readFile(CINCH_SOURCE_DIR "/schedules/" + name + ".json"), ContainsSubstring(R"("description": ")"));
  }
}

TEST_CASE("a sum of seven matrices takes under 1,000 lines") {
  for (const char *name : {"add7_merge", "add7_workspace"}) {
    INFO(name);
    CHECK(std::ranges::count(emitC(deriveNamed(name).program(), "add7.h").source, '\n') < 1000);
  }
}
