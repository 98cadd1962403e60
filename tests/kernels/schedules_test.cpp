// The paper's kernels, on the widest vectors that the processor has.
#include "named.hpp"
#include "support/catch.hpp"

#include <fmt/format.h>

using namespace cinch;
using namespace cinch::test;

TEST_CASE("each file in schedules/ gives a right kernel") {
  checkKernels(namedKernels(scheduleNames()), sanitized("-march=native"));
}

TEST_CASE("each file in schedules/ is described, and names its kernel after itself") {
  for (const std::string &name : scheduleNames()) {
    CHECK(deriveNamed(name).routine.name == name);
    CHECK_THAT(readFile(CINCH_SOURCE_DIR "/schedules/" + name + ".json"), ContainsSubstring(R"("description": ")"));
  }
}

TEST_CASE("a sum's code grows linearly with its operands") {
  const auto linesFor = [](int operands, const std::string &schedule) {
    std::string sum = "B0(i,j)";
    std::string formats = R"("A": "csr", "B0": "csr")";
    for (int n = 1; n < operands; n++) {
      sum += fmt::format(" + B{}(i,j)", n);
      formats += fmt::format(R"(, "B{}": "csr")", n);
    }
    const std::string text =
        fmt::format(R"({{"expression": "A(i,j) = {} ", "formats": {{{}}}{}}})", sum, formats, schedule);
    return std::ranges::count(emitC(deriveRoutine(text).routine, "sum.h").source, '\n');
  };
  const std::string schedule = GENERATE("", R"(, "auto": false)");
  const auto forEightMore = linesFor(16, schedule) - linesFor(8, schedule);
  CHECK(forEightMore > 0);
  CHECK(linesFor(32, schedule) - linesFor(16, schedule) < 2.5 * static_cast<double>(forEightMore));
}
