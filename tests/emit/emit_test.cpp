// What an emitted file says of itself, and how --check sees it.
#include "driver/pipeline.hpp"
#include "emit/stale.hpp"
#include "support/catch.hpp"

#include <fmt/format.h>

#include <set>

using namespace cinch;

namespace {

EmittedC spgemm(const std::string &keys, const std::string &workspace = "", const std::string &directives = "") {
  const Schedule schedule = readSchedule(fmt::format(
      R"({{"expression": "A(i,j) = B(i,k) * C(k,j) ", "formats": {{"A": "csr", "B": "csr", "C": "csr"}}, {}
          "auto": false, "schedule": [{{"reorder": ["i", "k", "j"]}},
                                      {{"workspace": "B(i,k) * C(k,j) ", "over": ["j"]{}}}{}]}})",
      keys, workspace, directives));
  return emitC(deriveRoutine(schedule).routine, EmitOptions{"kernel.h", "", schedule.directives});
}

std::string openingOf(const std::string &text) { return text.substr(0, text.find("*/")); }

} // namespace

TEST_CASE("each choice shows in the opening comment") {
  const std::vector<EmittedC> kernels{spgemm(""),
                                      spgemm(R"("sort": "none",)"),
                                      spgemm(R"("sort": "qsort",)"),
                                      spgemm(R"("sizes": {"j": 32},)"),
                                      spgemm(R"("index_type": "i64",)"),
                                      spgemm(R"("functions": ["fused"],)"),
                                      spgemm(R"("functions": ["fused", "prepare"],)"),
                                      spgemm(R"("functions": ["fused", "prepare"], "constant": ["B"],)"),
                                      spgemm("", R"(, "format": "hash")"),
                                      spgemm("", "", R"(, {"parallelize": "i"})"),
                                      spgemm("", "", R"(, {"unroll": "k", "by": 2})")};
  std::set<std::string> comments;
  for (const EmittedC &kernel : kernels) comments.insert(openingOf(kernel.source));
  CHECK(comments.size() == kernels.size());
  CHECK_THAT(openingOf(kernels[1].header), ContainsSubstring("A is unsorted"));
  CHECK_THAT(openingOf(kernels[0].header), !ContainsSubstring("unsorted"));
  CHECK(kernels[0].header == kernels.back().header);
}

TEST_CASE("helpers stand between the markers, with no switch left") {
  const std::string source = spgemm("").source;
  CHECK(source.find(helpersBegin) < source.find("typedef double cinch_value"));
  CHECK(source.find(helpersEnd) < source.find("cinch_status kernel_assemble("));
  CHECK(source.find("CINCH_WITH_") == std::string::npos);
}

TEST_CASE("a stale file shows its kernels' changes, and sums up its helpers'") {
  const auto file = [](const std::string &helpers, const std::string &kernel) {
    return fmt::format("top\n{}{}{}1\n2\n3\n4\n{}\n", helpersBegin, helpers, helpersEnd, kernel);
  };
  const Staleness both = compareKernels("k.c", file("a\nb\n", "old"), file("b\nc\nd\ne\n", "new"));
  CHECK_THAT(both.diff, EndsWith("@@ -7,4 +7,4 @@\n 2\n 3\n 4\n-old\n+new\n"));
  CHECK(both.helpers == "k.c: the helpers differ (+3 -1 lines)\n");
  CHECK(compareKernels("k.c", file("a\n", "old"), file("b\n", "old")).diff.empty());
  CHECK(compareKernels("k.c", file("a\n", "old"), file("a\n", "new")).helpers.empty());
  CHECK_THAT(compareHelpers("k.c", "a\nb\n", "b\na\n"), ContainsSubstring("order"));
}
