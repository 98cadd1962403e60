// Every kind of file that is read, and each way that people save one.
#include "runtime/fixtures.hpp"

#include <algorithm>
#include <cmath>
#include <random>

using namespace cinch::fixtures;
using namespace std::complex_literals;
using std::string;

namespace {

string utf16(const string &latin1, bool bigEndian) {
  string wide;
  for (const char c : latin1) wide += bigEndian ? string{'\0', c} : string{c, '\0'};
  return wide;
}

// Several windows long, with duplicates and comments among the entries.
string longBody(int lines, Picture &expected) {
  std::mt19937 random(1);
  string body;
  for (int line = 0; line < lines; line++) {
    const Point point = {int64_t(random() % 900), int64_t(random() % 50)};
    expected[point] += line;
    body += std::to_string(point[0] + 1) + (line % 7 ? " " : "   ") + std::to_string(point[1] + 1) + " " +
            std::to_string(line) + "." + string(40, '0') + (line % 1000 == 0 ? "\n% a comment\n" : "\n");
  }
  return body;
}

} // namespace

TEST_CASE("a coordinate file becomes the usual CSR and CSC arrays, with duplicates summed and zeros kept") {
  const string file = realBanner + "4 3 5\n3 1 4\n1 3 2\n1 1 1\n3 1 0.5\n3 2 0\n";
  const auto array = [](const void *data, int count) {
    return std::vector(static_cast<const int32_t *>(data), static_cast<const int32_t *>(data) + count);
  };
  const Owned csr = read(file, formatOf("csr", 2));
  CHECK(csr.shape() == Point{4, 3});
  CHECK(array(csr.levels[1].pos, 5) == std::vector{0, 2, 2, 4, 4});
  CHECK(array(csr.levels[1].crd, 4) == std::vector{0, 2, 0, 1});
  CHECK(csr.values<double>() == std::vector{1.0, 2.0, 4.5, 0.0});
  const Owned csc = read(file, formatOf("csc", 2));
  CHECK(array(csc.levels[1].pos, 4) == std::vector{0, 2, 3, 4});
  CHECK(array(csc.levels[1].crd, 4) == std::vector{0, 2, 2, 0});
  const Owned coo = read(file, formatOf("coo", 2));
  CHECK(array(coo.levels[0].pos, 2) == std::vector{0, 4});
  CHECK(array(coo.levels[0].crd, 4) == std::vector{0, 0, 2, 2});
  CHECK(read(file, formatOf("sd", 2)).values<double>() == std::vector{1.0, 0.0, 2.0, 4.5, 0.0, 0.0});
}

TEST_CASE("each layout, field and symmetry of Matrix Market") {
  using Values = std::vector<std::complex<double>>;
  const auto [kind, body, rows] = GENERATE(table<string, string, Values>({
      {"coordinate pattern general", "2 2 1\n1 2", {0, 1, 0, 0}},
      {"coordinate pattern symmetric", "2 2 2\n2 1\n2 2", {0, 1, 1, 1}},
      {"coordinate integer symmetric", "2 2 2\n1 1 3\n1 2 -4", {3, -4, -4, 0}},
      {"coordinate real skew-symmetric", "2 2 1\n2 1 5", {0, -5, 5, 0}},
      {"coordinate complex hermitian", "2 2 1\n2 1 1 2", {0, 1.0 - 2i, 1.0 + 2i, 0}},
      {"coordinate complex skew-symmetric", "2 2 1\n2 1 1 2", {0, -1.0 - 2i, 1.0 + 2i, 0}},
      {"coordinate double general", "2 2 0", {0, 0, 0, 0}},
      {"coordinate float general", "2 2 1\n1 2 .5", {0, 0.5, 0, 0}},
      {"array real general", "2 3\n1\n2\n3\n4\n5\n6", {1, 3, 5, 2, 4, 6}},
      {"array integer symmetric", "3 3\n1\n2\n3\n4\n5\n6", {1, 2, 3, 2, 4, 5, 3, 5, 6}},
      {"array real skew-symmetric", "3 3\n1\n2\n3", {0, -1, -2, 1, 0, -3, 2, 3, 0}},
      {"array complex hermitian", "2 2\n1 0\n2 3\n4 0", {1, 2.0 - 3i, 2.0 + 3i, 4}},
  }));
  CAPTURE(kind);
  const Owned matrix = read("%%MatrixMarket matrix " + kind + "\n" + body, formatOf("dense", 2, CINCH_C128));
  CHECK(matrix.values<std::complex<double>>() == rows);
}

TEST_CASE("vectors, scalars and .ttx") {
  const string vector = GENERATE_COPY(as<string>{}, "%%MatrixMarket vector coordinate real general\n3 2\n3 7\n1 5\n",
                                      "%%MatrixMarket vector array real general\n3\n5\n0\n7\n",
                                      "%%MatrixMarket matrix array real general\n1 3\n5\n0\n7\n",
                                      realBanner + "3 1 2\n1 1 5\n3 1 7\n", realBanner + "1 3 2\n1 1 5\n1 3 7\n",
                                      "1 5\n3 7\n", "1\n3\n1 5\n3 7\n", "1 2\n3\n1 5\n3 7\n", "1 1 5\n3 1 7\n");
  CAPTURE(vector);
  CHECK(picture(read(vector, formatOf("s", 1))) == Picture{{{0}, 5}, {{2}, 7}});
  CHECK(read("2.5\n", formatOf("dense", 0)).values<double>() == std::vector{2.5});
  CHECK(read(realBanner + "1 1 0\n", formatOf("dense", 0)).values<double>() == std::vector{0.0});
  const Owned cube = read("%%MatrixMarket tensor coordinate real general\n4 5 6 1\n1 2 3 9\n", formatOf("csf", 3));
  CHECK(cube.shape() == Point{4, 5, 6});
  CHECK(picture(cube) == Picture{{{0, 1, 2}, 9}});
}

TEST_CASE("FROSTT's headers and bases") {
  const auto [file, shape, note] = GENERATE(table<string, Point, string>({
      {"# comment\n1 2 1 5\n\n2 2 3 6 # more\n", {2, 2, 3}, ""},
      {"3\n4 4 4\n1 2 1 5\n2 2 3 6\n", {4, 4, 4}, ""},
      {"3 2\n4 4 4\n1 2 1 5\n2 2 3 6\n", {4, 4, 4}, ""},
      {"SpTensor\n3\n4 4 4\n2\n1 2 1 5\n2 2 3 6\n", {4, 4, 4}, ""},
      {"# cinch sizes: 4 4 4\n1 2 1 5\n2 2 3 6\n", {4, 4, 4}, ""},
      {"3\n4 4 4\n0 1 0 5\n1 1 2 6\n", {4, 4, 4}, "in: note: a coordinate is 0, so the file is read as 0-based"},
      {"3\n2 2 3\n1 2 0 5\n2 2 2 6\n", {2, 2, 3}, "the others (1, 2) as 1-based"},
      {"0 2 0 5\n1 2 2 6\n", {2, 2, 3}, "the others (2) as 1-based; if all are 0-based, add a size header"},
  }));
  CAPTURE(file);
  const Outcome outcome = tryRead(file, formatOf("csf", 3));
  CHECK(outcome.tensor.shape() == shape);
  CHECK(picture(outcome.tensor) == Picture{{{0, 1, 0}, 5}, {{1, 1, 2}, 6}});
  REQUIRE(outcome.notes.size() == !note.empty());
  if (!note.empty()) CHECK_THAT(outcome.notes[0], EndsWith(note));
}

TEST_CASE("plain lines after the largest coordinates, which take a quicker way, are held to the same rules") {
  const string start = replaced(realBanner, "general", "symmetric") + "3 3 4\n3 3 1\n";
  const cinch_format format = formatOf("csr", 2);
  CHECK(picture(read(start + "2 1 2.5\r\n2\t2\t-3 \n3 1 4 % four\n", format)) ==
        Picture{{{2, 2}, 1}, {{1, 0}, 2.5}, {{0, 1}, 2.5}, {{1, 1}, -3}, {{2, 0}, 4}, {{0, 2}, 4}});
  CHECK(picture(read("%%MatrixMarket matrix coordinate pattern symmetric\n3 3 4\n3 3\n1 1\n2 1\n1 1\n", format)) ==
        Picture{{{2, 2}, 1}, {{0, 0}, 2}, {{1, 0}, 1}, {{0, 1}, 1}});
  for (const char *line : {"1 4 1", "0 1 1", "1 1", "1 1 1 1", "1 1 1e999", "1 1 1x", "1,1 1", "000000011 1"})
    CHECK_THAT(tryRead(start + "1 1 1\n" + line + "\n1 1 1\n", format).message, StartsWith("in:5: error"));
}

TEST_CASE("a symmetric file with both triangles gets a note") {
  const Outcome outcome =
      tryRead(replaced(realBanner, "general", "symmetric") + "2 2 2\n1 2 1\n2 1 1\n", formatOf("csr", 2));
  REQUIRE(outcome.notes.size() == 1);
  CHECK_THAT(outcome.notes[0], ContainsSubstring("both sides of the diagonal"));
}

TEST_CASE("files as people save them") {
  const string body = "1 1 0.5\n2 3 1000\n";
  const string plain = GENERATE_COPY(realBanner + "% caf\xE9\n2 3 2\n" + body, "# caf\xE9\n" + body);
  const std::vector<string> variants = {plain,
                                        replaced(plain, realBanner, " %matrixMARKET  Matrix COORDINATE Real General\n"),
                                        "\n" + replaced(plain, "\n", " \n\n  "),
                                        replaced(plain, " ", "\t"),
                                        replaced(plain, "\n", "\r\n"),
                                        replaced(plain, "\n", "\r"),
                                        plain.substr(0, plain.size() - 1),
                                        plain + "\x1A",
                                        "\xEF\xBB\xBF" + plain,
                                        "\xFF\xFE" + utf16(replaced(plain, "\n", "\r\n"), false),
                                        "\xFE\xFF" + utf16(plain, true),
                                        utf16(plain, false),
                                        utf16(plain, true),
                                        replaced(replaced(plain, "0.5", ".5"), "1000", "1.0D+03"),
                                        replaced(plain, "1 1 0.5", "+1 1.000000000000000000e+00 +5E-1"),
                                        replaced(plain, "2 3", "2.0 3."),
                                        gzipped(plain),
                                        gzipped(plain.substr(0, 9)) + gzipped(plain.substr(9)),
                                        gzipped("\xFF\xFE" + utf16(plain, false))};
  for (const string &variant : variants) {
    CAPTURE(variant);
    CHECK(picture(read(variant, formatOf("csr", 2))) == Picture{{{0, 0}, 0.5}, {{1, 2}, 1000}});
  }
}

TEST_CASE("values take the tensor's type") {
  CHECK(
      read("1 9223372036854775807\n2 -9223372036854775808\n3 1.5e3\n", formatOf("d", 1, CINCH_I64)).values<int64_t>() ==
      std::vector<int64_t>{INT64_MAX, INT64_MIN, 1500});
  CHECK(read("1 0.25\n2 0\n3 1\n3 1\n", formatOf("d", 1, CINCH_BOOL)).values<uint8_t>() ==
        std::vector<uint8_t>{1, 0, 1});
  CHECK(picture(read("2 1.5 -2\n", formatOf("s", 1, CINCH_C64))) == Picture{{{1}, 1.5 - 2i}});
  const auto special = read("1 inf\n2 -Infinity\n3 NaN\n", formatOf("d", 1, CINCH_F32)).values<float>();
  CHECK(special[0] == INFINITY);
  CHECK(special[1] == -INFINITY);
  CHECK(std::isnan(special[2]));
  CHECK(picture(read("5000000000 2\n", formatOf("s", 1, CINCH_F64, CINCH_I64))) == Picture{{{4999999999}, 2}});
}

TEST_CASE("dense positions that the file lacks take the fill") {
  cinch_format format = formatOf("d", 1);
  format.fill = INFINITY;
  CHECK(read("2 1\n2 2\n", format).values<double>() == std::vector<double>{INFINITY, 3});
  format.value_type = CINCH_I32;
  CHECK(read("2 1\n", format).values<int32_t>() == std::vector{INT32_MAX, 1});
  format.fill = -INFINITY;
  CHECK(read("2 1\n", format).values<int32_t>() == std::vector{INT32_MIN, 1});
}

TEST_CASE("a headerless file can be given larger sizes, but not smaller ones") {
  const Scratch scratch;
  const cinch_format format = formatOf("csr", 2);
  cinch_entries entries;
  REQUIRE(cinch_read_entries(&entries, scratch.put("a.tns", "2 3 1\n").c_str(), &format, nullptr, nullptr) == CINCH_OK);
  CHECK(!entries.sizes_declared);
  Owned tensor;
  entries.dims[0] = 1;
  CHECK(cinch_pack(&tensor, &entries, &format, nullptr) == CINCH_WRONG_SHAPE);
  entries.dims[0] = 7;
  REQUIRE(cinch_pack_and_free(&tensor, &entries, &format, nullptr) == CINCH_OK);
  CHECK(tensor.shape() == Point{7, 3});
  CHECK(picture(tensor) == Picture{{{1, 2}, 1}});
}

TEST_CASE("parts share out the entries, and agree on sizes and base") {
  const string file = GENERATE(as<string>{}, "0 0 1\n1 2 2\n2 1 3\n1 2 4\n4 4 5\n",
                               "%%MatrixMarket matrix coordinate real symmetric\n5 5 3\n2 1 1\n3 3 2\n5 1 3\n");
  const cinch_format format = formatOf("dcsr", 2);
  cinch_read_options options = {};
  options.parts = 4;
  options.part_mode = GENERATE(0, 1);
  Picture joined;
  for (; options.part < options.parts; options.part++) {
    const Outcome outcome = tryRead(file, format, "in", options);
    CHECK(outcome.tensor.shape() == Point{5, 5});
    CHECK(cinch_stored_count(&outcome.tensor) <= 3);
    for (const auto &entry : picture(outcome.tensor)) CHECK(joined.insert(entry).second);
  }
  CHECK(joined == picture(read(file, format)));
  CHECK(tryRead(file, format, "in", options).message == "in: error: there is no part 4 of 4");
}

TEST_CASE("a file of many windows") {
  Picture expected;
  const string body = longBody(100000, expected);
  const string file = realBanner + "900 50 100000\n" + body;
  const cinch_format format = formatOf("csc", 2);
  for (const string &variant : {file, gzipped(file), utf16(file, true)})
    CHECK((picture(read(variant, format)) == expected));

  // 2 lines of header and 100 comments precede the end.
  CHECK_THAT(tryRead(body + "1 x 1\n", format).message, StartsWith("in:100101: error: expected a coordinate"));
  string returns = body + "1 x 1\n";
  std::replace(returns.begin(), returns.end(), '\n', '\r');
  CHECK_THAT(tryRead(returns, format).message, StartsWith("in:100101:"));
  CHECK_THAT(tryRead(realBanner + "900 50 99999\n" + body, format).message,
             StartsWith("in:100102: error: the file has more entries"));
  CHECK_THAT(tryRead(realBanner + "900 50 30000\n" + body, format).message, StartsWith("in:30033:"));

  const Scratch scratch;
  Point done;
  cinch_read_options options = {};
  options.context = &done;
  options.progress = [](void *context, int64_t bytes, int64_t total) {
    static_cast<Point *>(context)->push_back(100 * bytes / total);
  };
  Owned tensor;
  REQUIRE(cinch_read(&tensor, scratch.put("in", file).c_str(), &format, &options, nullptr) == CINCH_OK);
  REQUIRE(!done.empty());
  CHECK(std::is_sorted(done.begin(), done.end()));
  CHECK(done.back() == 100);
}

TEST_CASE("a bad file is refused with its line and the cause") {
  const auto banner = [](const string &words) { return "%%MatrixMarket " + words + "\n"; };
  const string one = realBanner + "2 2 1\n";
  const string zipped = gzipped(one + "1 1 1\n");
  const std::vector<std::pair<string, string>> cases = {
      {"", "1: error: the file is empty"},
      {"%%MatrixMarkt matrix coordinate real general\n2 2 0\n", "1: error: expected a banner"},
      {banner("matrix coordinate quad general"), "1: error: the banner has 'quad' where it needs the field"},
      {banner("matrix coordinate real"), "1: error: the banner has nothing where it needs the symmetry"},
      {banner("matrix array pattern general"), "1: error: an array cannot be a pattern"},
      {banner("matrix array complex general"), "1: error: the file holds complex values, but the tensor's type is f64"},
      {banner("matrix array real symmetric") + "2 3\n", "2: error: the banner claims a symmetry"},
      {banner("matrix coordinate real skew-symmetric") + "2 2 1\n1 1 1\n", "3: error: a skew-symmetric matrix has"},
      {banner("matrix array real general") + "2000000000 2000000000\n1\n", "3: error: the file is truncated"},
      {banner("tensor coordinate real general") + "2 2 2 0\n", "2: error: the file holds a tensor of order 3"},
      {realBanner + "% nothing more\n", "2: error: the file is truncated: it ends before the sizes"},
      {realBanner + "2 2\n", "2: error: expected the sizes and the entry count (3 numbers), but the line has 2"},
      {realBanner + "-2 2 0\n", "2: error: expected the sizes and the entry count, but '-2' is negative"},
      {realBanner + "3000000000 2 0\n", "2: error: the size 3000000000 does not fit 32-bit indices"},
      {realBanner + "2 2 9000000000000000000\n1 1 1\n", "3: error: the file is truncated: it ends after 1 of"},
      {one + "1 1", "3: error: the file is truncated: an entry has 2 coordinates and a value"},
      {one + "1 1 1 1\n", "3: error: an entry has 2 coordinates and a value, but the line has 4 fields"},
      {one + "1 1 1\n\n2 2 2\n", "5: error: the file has more entries than the 1"},
      {one + "1 3 1\n", "3: error: coordinate 3 in field 2 is out of range: the size is 2"},
      {one + "0 1 1\n", "3: error: coordinate 0 in field 1 is out of range"},
      {one + "1.5 1 1\n", "3: error: expected a coordinate, but '1.5' is not a whole number"},
      {one + "1 1 1,5\n", "3: error: '1,5' has a decimal comma"},
      {one + "1,1,1.5\n", "3: error: expected a coordinate, but '1,1,1.5' holds a comma"},
      {one + "1 1 1+2i\n", "3: error: '1+2i' is complex"},
      {one + "1 1 1e\n", "3: error: '1e' is not a number"},
      {one + "1 1 -.\n", "3: error: '-.' is not a number"},
      {one + "1 1 1e999\n", "3: error: the value '1e999' is too large for the type f64"},
      {"list\n2\n", "1: error: expected an entry, a size header or 'sptensor'"},
      {"1 1 1 1\n", "1: error: the line has 4 fields, but an entry of a tensor of order 2 has 3; complex values"},
      {"1 1 1\n1 1\n2 2 2\n", "2: error: an entry has 2 coordinates and a value"},
      {"1 1 1\n3000000000 1 1\n", "2: error: coordinate 3000000000 does not fit 32-bit indices"},
      {"2\n2 2\n1 1 1 1\n", "3: error: the file holds complex values"},
      {"2\n2 2\n0 1 1\n2 1 1\n", "4: error: coordinate 2 in field 1 is out of range, since line 3 shows"},
      {"9\n1 1 1 1 1 1 1 1 1\n", "1: error: a header begins with the order, from 1 to 8, not 9"},
      {"1 1 " + string(40 << 20, '1'), "1: error: the line is too long"},
      {zipped.substr(0, zipped.size() - 4), "4: error: the file is truncated: its gzip data stops halfway"},
      {zipped.substr(0, zipped.size() - 8) + "12345678", " error: the gzip data is corrupt"},
      {utf16(one, false) + "1", "3: error: the file is truncated: its UTF-16 data stops halfway"},
      {gzipped(string(257, '\0') + "ustar"), " error: the file is a tar archive"},
      {string("\x89HDF\0\0", 6), " error: the file is binary"}};
  for (const auto &[file, message] : cases) {
    CAPTURE(file.substr(0, 100));
    const Outcome outcome = tryRead(file, formatOf("dcsr", 2));
    CHECK_THAT(outcome.message, StartsWith("in:" + message));
    CHECK(outcome.tensor.vals == nullptr);
  }
}

TEST_CASE("other refusals") {
  CHECK_THAT(tryRead("2 2 1\n1 1 1\n", formatOf("csr", 2), "A.MTX").message, ContainsSubstring("expected a banner"));
  CHECK_THAT(tryRead(realBanner + "2 2 0\n", formatOf("d", 1)).message, ContainsSubstring("but one of order 1"));
  CHECK(tryRead("1 1.5\n", formatOf("d", 1, CINCH_I64)).status == CINCH_WRONG_TYPE);
  CHECK(tryRead("1 2147483648\n", formatOf("d", 1, CINCH_I32)).status == CINCH_WRONG_TYPE);
  CHECK(tryRead("1 1e39\n", formatOf("d", 1, CINCH_F32)).status == CINCH_WRONG_TYPE);
  CHECK(tryRead("1 2147483647\n1 1\n", formatOf("d", 1, CINCH_I32)).message ==
        "in: error: the sum of duplicate entries does not fit the type i32");
  CHECK(tryRead("2000000000 2000000000 2000000000 1\n", formatOf("dense", 3)).status == CINCH_OVERFLOW);

  const Scratch scratch;
  const cinch_format format = formatOf("csr", 2);
  Owned tensor;
  cinch_error error;
  CHECK(cinch_read(&tensor, scratch.path("missing").c_str(), &format, nullptr, &error) == CINCH_IO_ERROR);
  CHECK_THAT(error.message, EndsWith("missing: error: cannot read the file: No such file or directory"));
  CHECK(cinch_read(&tensor, scratch.folder.c_str(), &format, nullptr, &error) == CINCH_IO_ERROR);
}
