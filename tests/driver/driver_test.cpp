#include "driver/candidates.hpp"
#include "driver/generate.hpp"
#include "driver/kernel_name.hpp"
#include "driver/verify.hpp"
#include "support/catch.hpp"
#include "support/diff.hpp"
#include "support/files.hpp"
#include "support/process.hpp"

#include <csignal>
#include <set>

using namespace cinch;

namespace {

/// The position of the winner among candidates with these turns.
std::ptrdiff_t winnerAmong(const std::vector<std::vector<double>> &turns) {
  std::vector<Candidate> candidates(turns.size());
  for (std::size_t n = 0; n < turns.size(); n++) candidates[n].turns = turns[n];
  return &winnerOf(candidates) - candidates.data();
}

cinch_format formatNamed(const char *text, int order) {
  cinch_format format{};
  REQUIRE(cinch_parse_format(&format, text, order, nullptr) == CINCH_OK);
  return format;
}

OwnedTensor randomMatrix(const std::string &name) {
  const cinch_format csr = formatNamed("csr", 2);
  OwnedTensor tensor;
  REQUIRE(cinch_pack(tensor.get(), randomEntries({name, {}}, {{30, 40}, 0.2}, csr).get(), &csr, nullptr) == CINCH_OK);
  return tensor;
}

} // namespace

TEST_CASE("a kernel's name must be free in C and C++") {
  for (const std::string name :
       {"",        "2mm",          "a-b",        "int",      "class",    "main",  "free",   "sqrtf",
        "cexp",    "y0",           "cinch",      "CINCH_OK", "_x",       "omp_x", "size_t", "INT32_MAX",
        "deflate", "gzread",       "crc32",      "mktime",   "link",     "stat",  "sinf64", "fesetround",
        "GOMP",    "GOMP_barrier", "kmp_malloc", "acc_init", "caf\u00e9"}) {
    INFO(name);
    CHECK_THROWS_AS(checkKernelName({name, {}}), UserError);
    CHECK_NOTHROW(checkKernelName({kernelNameFrom(name), {}}));
  }
  for (const std::string name : {"k", "spgemm", "add", "kernel", "cinched", "A_2"}) CHECK(kernelNameFrom(name) == name);
  CHECK(kernelNameFrom("my kernel.v2") == "my_kernel_v2");
  CHECK(kernelNameFrom("2mm") == "kernel_2mm");
  CHECK(kernelNameFrom("exp") == "exp_kernel");
}

TEST_CASE("a diff has a hunk for each group of changes") {
  CHECK(unifiedDiff("f", "a\n", "a\n").empty());
  const std::string head = "--- f\t(on disk)\n+++ f\t(generated)\n";
  CHECK(unifiedDiff("f", "", "a\n") == head + "@@ -0,0 +1,1 @@\n+a\n");
  CHECK(unifiedDiff("f", "a", "a\n") == head + "@@ -1,1 +1,1 @@\n-a\n\\ No newline at end of file\n+a\n");
  CHECK(unifiedDiff("f", "x\n1\n2\n3\n4\n5\n6\n7\n", "1\n2\n3\n4\n5\n6\n7\ny\n") ==
        head + "@@ -1,4 +1,3 @@\n-x\n 1\n 2\n 3\n@@ -6,3 +5,4 @@\n 5\n 6\n 7\n+y\n");
}

TEST_CASE("words are split as a shell would, and not expanded") {
  CHECK(splitWords(R"( cc  -I"a b" '' c\ d '$x\' $(y); )") ==
        std::vector<std::string>{"cc", "-Ia b", "", "c d", "$x\\", "$(y);"});
}

TEST_CASE("a process reports its end, and is stopped at its time limit") {
  const ScratchFolder scratch;
  const auto log = scratch.path() / "log";
  CHECK(runProcess({{"sh", "-c", "echo $GREETING; exit 3"}, {{"GREETING", "hello"}}, log}).status == 3);
  CHECK(readFile(log) == "hello\n");
  const Exit stopped = runProcess({{"sleep", "1000"}, {}, log, 0.01});
  CHECK(stopped.timedOut);
  CHECK(stopped.signal == SIGKILL);
}

TEST_CASE("staged files change nothing until they are committed") {
  const ScratchFolder scratch;
  const auto target = scratch.path() / "kernel.c";
  writeFile(target, "old");
  StagedFiles().stage(target, "abandoned");
  CHECK(readFile(target) == "old");
  {
    StagedFiles files;
    files.stage(target, "new");
    files.commit();
  }
  CHECK(readFile(target) == "new");
  CHECK(std::distance(std::filesystem::directory_iterator(scratch.path()), {}) == 1);
}

TEST_CASE("random data cost what their entries do, and are spread over the shape") {
  constexpr std::int32_t size = 2000000000;
  const OwnedEntries entries = randomEntries({"B", {}}, {{size, size}, 2.5e-15}, formatNamed("dcsr", 2));
  CHECK(std::abs(entries->count - 10000) < 500);
  for (int mode = 0; mode < 2; mode++) {
    const auto *first = static_cast<const std::int32_t *>(entries->crd[mode]);
    const std::set<std::int32_t> seen(first, first + entries->count);
    CHECK(seen.size() > 9000);
    CHECK((*seen.begin() >= 0 && *seen.begin() < size / 100));
    CHECK((*seen.rbegin() < size && *seen.rbegin() > size / 100 * 99));
  }
}

TEST_CASE("results agree only in pattern and leading digits") {
  const OwnedTensor original = randomMatrix("B");
  OwnedTensor copy = randomMatrix("B");
  CHECK(nearlyEqual(*original, *copy));
  CHECK_FALSE(nearlyEqual(*original, *randomMatrix("C")));
  double &value = static_cast<double *>(copy->vals)[5];
  value += 1e-13;
  CHECK(nearlyEqual(*original, *copy));
  value += 1e-5;
  CHECK_FALSE(nearlyEqual(*original, *copy));
  value = std::numeric_limits<double>::quiet_NaN();
  CHECK_FALSE(nearlyEqual(*original, *copy));
  copy = randomMatrix("B");
  static_cast<std::int32_t *>(copy->levels[1].crd)[5]++;
  CHECK_FALSE(nearlyEqual(*original, *copy));
}

TEST_CASE("the planner's schedule wins unless another is ahead beyond noise") {
  const std::vector<double> steady(6, 100);
  CHECK(winnerAmong({steady, std::vector<double>(6, 99)}) == 0);
  CHECK(winnerAmong({steady, {70, 110, 70, 110, 70, 110}}) == 0);
  CHECK(winnerAmong({{100}, {90}}) == 0);
  CHECK(winnerAmong({steady, {}}) == 0);
  CHECK(winnerAmong({{100}, {50}}) == 1);
  CHECK(winnerAmong({{}, {50}}) == 1);
  CHECK(winnerAmong({steady, std::vector<double>(6, 95), std::vector<double>(6, 90), std::vector<double>(6, 93)}) == 2);
}

TEST_CASE("each candidate's file keeps every setting, and one gives the user's own kernel") {
  const Schedule schedule = readSchedule(R"json({
    "name": "paths", "expression": "A(i,j) += B(i,k) * C(k,j)",
    "formats": {"A": "csr", "B": "csr", "C": "csc"}, "type": "f32", "types": {"B": "i32"}, "index_type": "i64",
    "sizes": {"j": 100}, "semiring": "min_plus", "sort": "qsort", "functions": ["fused"], "constant": ["C"],
    "schedule": [{"reorder": ["i", "k", "j"]}, {"split": "i", "into": ["i0", "i1"], "by": 7}]})json");
  const std::vector<Candidate> candidates = candidatesFor(schedule, {}, Way::Fused);
  REQUIRE(candidates.size() > 2);
  CHECK(candidates[0].planners);
  CHECK(candidates[1].users);
  CHECK(emitC(deriveRoutine(candidates[1].file).routine, "").source ==
        emitC(deriveRoutine(schedule).routine, "").source);
}

TEST_CASE("the data's sizes give a candidate that the planner would not choose without them") {
  const Schedule schedule =
      readSchedule(R"json({"expression": "Y(i,j) = A(i,k) * X(k,l) * W(l,j)", "formats": {"A": "csr"}})json");
  const auto firstTwo = [&](std::int64_t l, std::int64_t j) {
    const Shapes shapes{{"Y", {9000, j}}, {"A", {9000, 9000}}, {"X", {9000, l}}, {"W", {l, j}}};
    const std::vector<Candidate> candidates = candidatesFor(schedule, shapes, Way::Fused);
    return candidates.at(0).file + candidates.at(1).file;
  };
  CHECK_THAT(firstTwo(8, 512), ContainsSubstring(R"("workspace": "A(i,k) * X(k,l))"));
  CHECK_THAT(firstTwo(512, 8), ContainsSubstring(R"("workspace": "X(k,l) * W(l,j))"));
}

TEST_CASE("a chain of sparse products is tried from both ends") {
  const Schedule schedule = readSchedule(R"json({"expression": "A(i,j) = B(i,k) * C(k,l) * D(l,j)",
    "formats": {"A": "csr", "B": "csr", "C": "csr", "D": "csr"}})json");
  const Shapes shapes{{"A", {9000, 50}}, {"B", {9000, 9000}}, {"C", {9000, 9000}}, {"D", {9000, 50}}};
  std::string files;
  for (const Candidate &candidate : candidatesFor(schedule, shapes, Way::Fused)) files += candidate.file;
  CHECK_THAT(files, ContainsSubstring(R"json("workspace": "B(i,k) * C(k,l)")json") &&
                        ContainsSubstring(R"json("workspace": "C(k,l) * D(l,j)")json"));
}
