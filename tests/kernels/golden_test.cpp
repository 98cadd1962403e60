// The C for each file in schedules/ is what tests/golden holds. CINCH_REFRESH_GOLDEN=1 rewrites those files.
#include "support/catch.hpp"
#include "support/data.hpp"
#include "support/workshop.hpp"

using namespace cinch::test;

TEST_CASE("emitted C matches the golden files") {
  const Workshop workshop;
  for (const std::string &name : scheduleNames()) workshop.emit(deriveNamed(name).routine);
  const std::string golden = sourceWord("tests/golden");
  if (setting("CINCH_REFRESH_GOLDEN", 0) != 0)
    REQUIRE(workshop.run("rm -rf " + golden + " && mkdir " + golden + " && cp *.c *.h " + golden) == "");
  INFO("if the change is meant, run this test with CINCH_REFRESH_GOLDEN=1");
  CHECK(workshop.run("diff -u -x log " + golden + " .") == "");
}
