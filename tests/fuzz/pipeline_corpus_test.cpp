#include "fuzz/pipeline_targets.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"

namespace {

void replay(const std::string &corpus, void (*target)(std::string_view)) {
  int count = 0;
  for (const auto &entry : std::filesystem::directory_iterator(CINCH_SOURCE_DIR "/tests/fuzz/corpus/" + corpus)) {
    INFO(entry.path());
    CHECK_NOTHROW(target(cinch::readFile(entry.path())));
    count++;
  }
  CHECK(count > 0);
}

} // namespace

TEST_CASE("each kept expression compiles or is refused") { replay("expression", cinch::fuzz::expression); }

TEST_CASE("each kept schedule compiles or is refused") { replay("schedule", cinch::fuzz::schedule); }
