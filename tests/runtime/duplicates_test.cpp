// Entries that are given twice, and tensors that come unsorted.
#include "runtime/fixtures.hpp"

#include <algorithm>
#include <random>

using namespace cinch::fixtures;
using std::string;

namespace {

template <class T> T *arrayOf(void *data) { return static_cast<T *>(data); }

} // namespace

TEST_CASE("duplicates in a file are joined as asked") {
  const int type = GENERATE(as<int>{}, CINCH_F64, CINCH_F32, CINCH_I64, CINCH_I32);
  const string format = GENERATE("csr", "coo", "dense");
  const auto [join, value] = GENERATE(
      table<int, double>({{CINCH_JOIN_SUM, 330}, {CINCH_JOIN_MIN, 100}, {CINCH_JOIN_MAX, 120}, {CINCH_JOIN_OR, 1}}));
  const Outcome outcome =
      tryRead("1 2 110\n1 1 -5\n1 2 100\n1 2 120\n", {.format = formatOf(format, 2, type), .join = join});
  CHECK(picture(outcome.tensor) == Picture{{{0, 0}, -5}, {{0, 1}, value}});
}

TEST_CASE("a join that the type lacks is refused") {
  const Scratch scratch;
  const string path = scratch.put("in", "1 1\n");
  Owned tensor;
  cinch_input input{.path = path.c_str(), .format = formatOf("s", 1, CINCH_C64), .join = CINCH_JOIN_MIN};
  CHECK(cinch_read_input(&tensor, &input, nullptr) == CINCH_WRONG_TYPE);
  input.join = 9;
  CHECK(cinch_read_input(&tensor, &input, nullptr) == CINCH_WRONG_FORMAT);
}

TEST_CASE("sorting rows refuses duplicates, and sorting and joining mends them") {
  const string format = GENERATE("csr", "coo", "dcsr");
  Owned tensor = read("1 1 1\n1 2 2\n1 3 4\n2 1 8\n", formatOf(format, 2));
  std::ranges::copy(std::vector{2, 1, 2}, arrayOf<int32_t>(tensor.levels[1].crd));
  tensor.flags |= CINCH_UNSORTED;
  CHECK(cinch_validate(&tensor, nullptr) == CINCH_BAD_DATA);
  tensor.flags &= ~unsigned(CINCH_UNSORTED);
  CHECK(cinch_sort_rows(&tensor, nullptr) == CINCH_BAD_DATA);
  CHECK(tensor.flags & CINCH_UNSORTED);
  REQUIRE(cinch_sort_and_join(&tensor, CINCH_JOIN_SUM, nullptr) == CINCH_OK);
  CHECK(!(tensor.flags & CINCH_UNSORTED));
  CHECK(picture(tensor) == Picture{{{0, 1}, 2}, {{0, 2}, 5}, {{1, 0}, 8}});

  arrayOf<int32_t>(tensor.levels[1].crd)[2] = 3;
  CHECK(cinch_sort_rows(&tensor, nullptr) == CINCH_BAD_DATA);
  CHECK(cinch_sort_and_join(&tensor, CINCH_JOIN_SUM, nullptr) == CINCH_BAD_DATA);
}

TEST_CASE("sorting rows does not pass disorder above them") {
  Owned tensor = read("1 1 1\n2 1 2\n", formatOf(GENERATE("coo", "dcsr"), 2));
  std::swap(arrayOf<int32_t>(tensor.levels[0].crd)[0], arrayOf<int32_t>(tensor.levels[0].crd)[1]);
  CHECK(cinch_sort_rows(&tensor, nullptr) == CINCH_NOT_SORTED);
}

// Folding each coordinate of a sound tensor gives disorder and duplicates at every sparse level.
TEST_CASE("any tensor can be sorted and joined in its own arrays") {
  const string format = GENERATE("coo", "csf", "dss", "sds:2,0,1", "ssd", "sdd", "dds:1,2,0");
  std::mt19937 random(7);
  string file = "3\n6 6 6\n";
  for (int line = 0; line < 60; line++)
    for (int field = 0; field < 4; field++) file += std::to_string(1 + random() % 6) + (field < 3 ? " " : "\n");
  Owned tensor = read(file, formatOf(format, 3));
  const auto fold = [](int64_t coordinate) { return (5 - coordinate) % 4; };
  Picture expected;
  for (const auto &[point, value] : nonzeros(tensor)) {
    Point folded = point;
    for (const cinch_level &level : tensor.levels)
      if (level.crd != nullptr) folded[level.mode] = fold(point[level.mode]);
    expected[folded] += value;
  }
  int64_t count = 1;
  for (int l = 0; l < 3; l++) {
    const cinch_level &level = tensor.levels[l];
    if (level.kind == CINCH_DENSE) count *= 6;
    if (level.pos != nullptr) count = arrayOf<int32_t>(level.pos)[count];
    if (level.crd != nullptr)
      std::transform(arrayOf<int32_t>(level.crd), arrayOf<int32_t>(level.crd) + count, arrayOf<int32_t>(level.crd),
                     fold);
  }
  const void *values = tensor.vals;
  REQUIRE(cinch_sort_and_join(&tensor, CINCH_JOIN_SUM, nullptr) == CINCH_OK);
  CHECK(tensor.vals == values);
  CHECK(nonzeros(tensor) == expected);
}
