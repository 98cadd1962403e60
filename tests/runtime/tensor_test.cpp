// Packing, converting, checking, sorting and writing, and numbers to and from text.
#include "runtime/fixtures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include <random>
#include <utility>

using namespace cinch::fixtures;
using std::string;

namespace {

cinch_format randomFormat(std::mt19937_64 &random, int order, bool allowDense) {
  cinch_format format = formatOf(random() % 5 ? "csf" : "coo", order, 1 + int(random() % 7), 3 + int(random() % 2));
  for (int level = 0; level < order && allowDense; level++)
    if (format.kinds[level] != CINCH_COO && random() % 2) format.kinds[level] = CINCH_DENSE;
  std::shuffle(format.modes, format.modes + order, random);
  return format;
}

// Packs `count` points from `draw`, and adds them to `expected`.
template <class Draw>
Owned packPoints(const Point &shape, int count, cinch_format format, Picture &expected, Draw draw) {
  std::vector<Point> crd(shape.size());
  std::vector<double> vals;
  for (int at = 0; at < count; at++) {
    Point point;
    for (size_t mode = 0; mode < shape.size(); mode++) crd[mode].push_back(point.emplace_back(draw(shape[mode])));
    expected[point] += vals.emplace_back(1 + at % 9);
  }
  format.value_type = CINCH_F64;
  format.index_type = CINCH_I64;
  cinch_entries entries = {format.order, CINCH_F64, CINCH_I64, 1, 0, {}, count, {}, vals.data()};
  for (size_t mode = 0; mode < shape.size(); mode++) {
    entries.dims[mode] = shape[mode];
    entries.crd[mode] = crd[mode].data();
  }
  Owned tensor;
  REQUIRE(cinch_pack(&tensor, &entries, &format, nullptr) == CINCH_OK);
  return tensor;
}

// A 2 x 4 CSR matrix on the test's own arrays.
struct View {
  std::vector<int32_t> pos = {0, 3, 4}, crd = {0, 1, 3, 2};
  std::vector<double> vals = {1, 2.5, 3, 4};
  cinch_tensor tensor = {
      2,           CINCH_F64, CINCH_I32,
      0,           {2, 4},    {{CINCH_DENSE, 0, nullptr, nullptr}, {CINCH_COMPRESSED, 1, pos.data(), crd.data()}},
      vals.data(), {}};
};

string written(const cinch_tensor &tensor, const string &name) {
  static const Scratch scratch;
  std::filesystem::remove(scratch.path(name));
  REQUIRE(cinch_write(scratch.path(name).c_str(), &tensor, nullptr) == CINCH_OK);
  return scratch.get(name);
}

template <class Real>
void checkAgainstLibc(const std::vector<string> &numbers, int type, Real (*parse)(const char *, char **)) {
  string file;
  std::vector<string> finite;
  for (const string &number : numbers)
    if (std::isfinite(parse(number.c_str(), nullptr))) {
      finite.push_back(number);
      file += fmt::format("{} {}\n", finite.size(), number);
    }
  const Owned tensor = read("1\n" + std::to_string(finite.size()) + "\n" + file, formatOf("s", 1, type));
  const auto values = tensor.values<Real>();
  const auto again = read(written(tensor, "out.tns"), formatOf("s", 1, type)).template values<Real>();
  REQUIRE(values.size() == finite.size());
  for (size_t at = 0; at < values.size(); at++) {
    const Real right = parse(finite[at].c_str(), nullptr);
    for (const Real got : {values[at], again[at]})
      if (got != right || std::signbit(got) != std::signbit(right))
        FAIL(finite[at] << " became " << fmt::format("{}", got));
  }
}

} // namespace

TEST_CASE("entries survive every format, type and kind of file") {
  std::mt19937_64 random(2);
  for (int round = 0; round < 400; round++) {
    CAPTURE(round);
    const int order = round % (CINCH_MAX_ORDER + 1);
    Point shape(order);
    for (int64_t &size : shape) size = round % 31 == 0 ? random() % 2 : 1 + random() % (order > 4 ? 2 : 5);
    const int count = std::count(shape.begin(), shape.end(), 0) ? 0 : int(random() % 12);
    Picture expected;
    const Owned packed = packPoints(shape, count, randomFormat(random, order, true), expected,
                                    [&](int64_t size) { return random() % size; });
    REQUIRE(nonzeros(packed) == expected);

    const cinch_format format = randomFormat(random, order, true);
    if (format.value_type == CINCH_BOOL)
      for (auto &entry : expected) entry.second = 1;
    Owned converted;
    REQUIRE(cinch_convert(&converted, &packed, &format, nullptr) == CINCH_OK);
    REQUIRE(nonzeros(converted) == expected);

    for (const char *name : {"a.tns", "a.TTX", "a.tns.gz", order <= 2 ? "a.mtx" : "a.ttx.gz"}) {
      CAPTURE(name);
      const Owned again = read(written(converted, name), format);
      REQUIRE(again.shape() == shape);
      REQUIRE(picture(again) == picture(converted));
    }
  }
}

TEST_CASE("long lists sort, whether spread, skewed or of huge range") {
  const Point shape = GENERATE(Point{3000, 2000}, Point{1, 2, 1000000}, Point{INT64_MAX, INT64_MAX});
  const bool skewed = GENERATE(false, true);
  std::mt19937_64 random(3);
  Picture expected;
  const Owned packed = packPoints(shape, skewed ? 70000 : 20000, formatOf("csf", int(shape.size())), expected,
                                  [&](int64_t size) { return skewed && random() % 2 ? 0 : random() % size; });
  CHECK((picture(packed) == expected));
}

TEST_CASE("numbers are read as libc reads them, and written so that they read back") {
  std::vector<string> numbers = {"-0",
                                 "0e999999999999",
                                 "4.9e-324",
                                 "2.4703282292062327e-324",
                                 "2.2250738585072011e-308",
                                 "1.7976931348623157e308",
                                 "9007199254740993",
                                 "9007199254740995",
                                 "1e23",
                                 "16777217",
                                 "3.4028235e38",
                                 "1e-45",
                                 "9007199254740993.00000000000000000001",
                                 "18446744073709551616",
                                 "0." + string(30, '0') + "123",
                                 "9007199254740993." + string(900, '0') + "1"};
  std::mt19937_64 random(4);
  for (int round = 0; round < 8000; round++) {
    const double anything = std::bit_cast<double>(random());
    const double modest = std::ldexp(double(random() >> 11), int(random() % 160) - 130);
    const int digits = int(random() % 25);
    const float single = float(modest);
    numbers.push_back(fmt::format("{:.{}e}", anything, digits));
    numbers.push_back(fmt::format("{:.{}f}", modest, digits));
    numbers.push_back(fmt::format("{:.{}e}", (double(single) + std::nextafter(single, INFINITY)) / 2, digits));
    numbers.push_back(fmt::format("{:.{}e}", (0.0L + modest + std::nextafter(modest, INFINITY)) / 2, 16 + digits % 8));
  }
  checkAgainstLibc<double>(numbers, CINCH_F64, strtod);
  checkAgainstLibc<float>(numbers, CINCH_F32, strtof);
}

TEST_CASE("what is written") {
  View view;
  CHECK(written(view.tensor, "a.mtx") == realBanner + "2 4 4\n1 1 1\n1 2 2.5\n1 4 3\n2 3 4\n");
  CHECK(written(view.tensor, "a.tns") == "1 1 1\n1 2 2.5\n1 4 3\n2 3 4\n");
  CHECK_THAT(written(view.tensor, "a.tns.gz"), StartsWith("\x1F\x8B"));
  view.tensor.dims[1] = 9;
  CHECK_THAT(written(view.tensor, "a.tns"), StartsWith("# cinch sizes: 2 9\n1 1 1\n"));
  CHECK(written(read("1 .10\n2 -1e300\n3 0.00012\n4 -inf\n5 nan\n6 1.5e-7\n", formatOf("d", 1)), "a.mtx") ==
        "%%MatrixMarket matrix array real general\n6 1\n0.1\n-1e300\n0.00012\n-inf\nnan\n1.5e-7\n");
}

TEST_CASE("writing replaces a file through its links, keeps its mode, and leaves nothing else") {
  namespace fs = std::filesystem;
  const Scratch scratch;
  const View view;
  fs::permissions(scratch.put("real.tns", "old"), fs::perms::owner_read | fs::perms::owner_write);
  fs::create_symlink("real.tns", scratch.path("link.tns"));
  REQUIRE(cinch_write(scratch.path("link.tns").c_str(), &view.tensor, nullptr) == CINCH_OK);
  CHECK_THAT(scratch.get("real.tns"), StartsWith("1 1 1\n"));
  CHECK(fs::status(scratch.path("real.tns")).permissions() == (fs::perms::owner_read | fs::perms::owner_write));

  cinch_error error;
  CHECK(cinch_write(scratch.path("no/a.tns").c_str(), &view.tensor, &error) == CINCH_IO_ERROR);
  CHECK(cinch_write(scratch.path("a.csv").c_str(), &view.tensor, &error) == CINCH_WRONG_FORMAT);
  CHECK_THAT(error.message, ContainsSubstring("must end with .mtx, .ttx or .tns"));
  CHECK(cinch_check_output_name("a.mtx.gz", 3, nullptr) == CINCH_WRONG_FORMAT);
  CHECK(std::distance(fs::directory_iterator(scratch.folder), {}) == 2);
}

TEST_CASE("validation names what is wrong") {
  View view;
  const auto fault = [&] {
    cinch_error error;
    return cinch_validate(&view.tensor, &error) == CINCH_OK ? "" : string(error.message);
  };
  const auto faultWith = [&](auto &place, auto value) {
    const auto old = std::exchange(place, value);
    string message = fault();
    place = old;
    return message;
  };
  CHECK(fault().empty());
  CHECK(faultWith(view.pos[0], 1) == "error: level 1: pos[0] is not 0; arrays are 0-based");
  CHECK(faultWith(view.pos[1], 5) == "error: level 1: pos[2] is less than the one before");
  CHECK(faultWith(view.crd[3], 4) == "error: level 1: crd[3] is 4, but the size is 4");
  CHECK(faultWith(view.crd[1], 0) == "error: level 1: crd[1] is a duplicate");
  CHECK(faultWith(view.crd[0], 2) == "error: level 1: crd[1] is less than the one before");
  CHECK(faultWith(view.tensor.vals, nullptr) == "error: the tensor has no vals");
  CHECK(faultWith(view.tensor.dims[0], -1) == "error: mode 0 has a negative size");
  CHECK_THAT(faultWith(view.tensor.levels[1].mode, 0), ContainsSubstring("each mode"));
  CHECK_THAT(faultWith(view.tensor.levels[1].kind, CINCH_COO), ContainsSubstring("COO"));
  CHECK_THAT(faultWith(view.tensor.order, 9), ContainsSubstring("the order is 9"));
}

TEST_CASE("unsorted rows are sorted with their values") {
  const string format = GENERATE("csr", "coo");
  Owned tensor = read("1 1 1\n1 2 2\n1 3 3\n2 1 4\n", formatOf(format, 2));
  const Picture before = picture(tensor);
  std::reverse(static_cast<int32_t *>(tensor.levels[1].crd), static_cast<int32_t *>(tensor.levels[1].crd) + 3);
  std::reverse(static_cast<double *>(tensor.vals), static_cast<double *>(tensor.vals) + 3);
  CHECK(cinch_validate(&tensor, nullptr) == CINCH_NOT_SORTED);
  tensor.flags |= CINCH_UNSORTED;
  CHECK(picture(tensor) == before);
  REQUIRE(cinch_sort_rows(&tensor, nullptr) == CINCH_OK);
  CHECK(!(tensor.flags & CINCH_UNSORTED));
  CHECK(tensor.values<double>() == std::vector<double>{1, 2, 3, 4});
  CHECK(picture(tensor) == before);
}

TEST_CASE("conversions that would lose something, and bad formats, are refused") {
  View view;
  Owned result;
  cinch_format format = formatOf("csc", 2, CINCH_I32);
  CHECK(cinch_convert(&result, &view.tensor, &format, nullptr) == CINCH_WRONG_TYPE);
  CHECK(cinch_convert(&view.tensor, &view.tensor, &format, nullptr) == CINCH_ALIASED);
  const Owned complex = read("1 1 1 2\n", formatOf("csr", 2, CINCH_C128));
  format.value_type = CINCH_F64;
  CHECK(cinch_convert(&result, &complex, &format, nullptr) == CINCH_WRONG_TYPE);
  for (const char *text : {"csr", "dx", "dsd:0,1", "dsd:0,1,1", "dsd:0,1,2,", ""})
    CHECK(cinch_parse_format(&format, text, 3, nullptr) == CINCH_WRONG_FORMAT);
  REQUIRE(cinch_parse_format(&format, "DSs:2,0,1", 3, nullptr) == CINCH_OK);
  CHECK(std::vector(format.modes, format.modes + 3) == std::vector{2, 0, 1});
}
