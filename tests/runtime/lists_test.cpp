// Edge lists, spreadsheets' tables and dense files, and the files that are only named.
#include "runtime/fixtures.hpp"

#include <algorithm>

using namespace cinch::fixtures;
using namespace std::string_literals;
using std::string;

TEST_CASE("a list without values has a 1 in each entry") {
  const auto [file, expected] = GENERATE(table<string, Picture>({
      {"# edges\n1\t2\n3\t1\n", {{{0, 1}, 1}, {{2, 0}, 1}}},
      {"2 5\n3 4\n1 1\n", {{{1, 4}, 1}, {{2, 3}, 1}, {{0, 0}, 1}}},
      {"2 5\n3 4\n", {{{1, 4}, 1}, {{2, 3}, 1}}},
      {"source,target\n0,1\n1,0\n", {{{0, 1}, 1}, {{1, 0}, 1}}},
      {"2\n9 9\n1 2\n", {{{0, 1}, 1}}},
      {"1 2 3\n3 2 1\n", {{{0, 1, 2}, 1}, {{2, 1, 0}, 1}}},
      {"sptensor\n3\n4 4 4\n1\n1 2 3\n", {{{0, 1, 2}, 1}}},
      {"1\n3\n7\n", {{{0}, 1}, {{2}, 1}, {{6}, 1}}},
      {"5\n", {{{4}, 1}}},
  }));
  CAPTURE(file);
  const Outcome outcome = tryRead(file, formatOf("coo", int(expected.begin()->first.size())));
  REQUIRE(outcome.message.empty());
  CHECK(picture(outcome.tensor) == expected);
  CHECK(std::count(outcome.notes.begin(), outcome.notes.end(),
                   "in: note: the lines have no value column, so each entry is 1") == 1);
}

TEST_CASE("a header is told from a list without values") {
  CHECK(read("2 1\n3 4\n1 1 5\n", formatOf("csr", 2)).shape() == Point{3, 4});
  CHECK(picture(read("2 0\n3 4\n", formatOf("csr", 2))).empty());
  CHECK(picture(read("1\n3\n", formatOf("s", 1))).empty());
  CHECK_THAT(tryRead("2 1\n3 4\n1 1\n", formatOf("csr", 2)).notes.back(), ContainsSubstring("if they are a header"));
  CHECK_THAT(tryRead("1 1 0.5\n", formatOf("csf", 3)).message, ContainsSubstring("of order 3 has 4"));
}

TEST_CASE("tables as spreadsheets, pandas and R save them") {
  const string file = GENERATE(
      as<string>{}, "1,1,0.5\n2,3,1000\n", "value,col,row\n0.5,1,1\n1000,3,2\n",
      "user,film,rating,seen\n1,1,0.5,in May\n2,3,1000,\n", "row,col,value\r\n1,1,0.5\r\n2,3,1000\r\n",
      "1, 1, 0.5\n2, 3, 1e3 # note\n",
      "\xEF\xBB\xBF\"a, b\",\"c \"\"d\"\"\",\"e\"\n\"1\",\"1\",\"0.5\"\n\"2\",\"3\",\"1000\"\n",
      "Zeile;Spalte;Wert\n1;1;0,5\n;;\n2;3;1,00E+03\n;;\n", "sep=;\n1;1;0.5\n2;3;1000\n", "2\t3\t1000\n1\t1\t0,5\n",
      "row id\tcolumn id\tthe value\n1\t1\t0.5\n\t\t\n2\t3\t1000\n", "1,1,\"0,5\"\n2,3,1000\n",
      ",i,j,v\n0,1,1,0.5\n1,2,3,1000.0\n", ",0,1,2\n0,1.0,1.0,0.5\n1,2.0,3.0,1000.0\n",
      "Unnamed: 0,i,j,v\n0,1,1,0.5\n1,2,3,1000\n", "\"\",\"i\",\"j\",\"x\"\n\"a\",1,1,0.5\n\"b\",2,3,1000\n",
      "\"i\" \"j\" \"x\"\n\"1\" 1 1 0.5\n\"2\" 2 3 1000\n", "i j x\n1 1 0.5\n2 3 1000\n",
      ",,,,\nFlows of 2020,,,,\n,,,,\n,i,j,v,\n,1,1,0.5,\n,2,3,1000,\n", "2,,\n2,3,\n1,1,0.5\n2,3,1000\n",
      "sptensor;;\n2;;\n2;3;\n2;;\n1;1;0,5\n2;3;1000\n", "\"# a, b\",,\n1,1,0.5\n2,3,1000\n", "1|1|0.5\n2|3|1000\n");
  CAPTURE(file);
  const Owned tensor = read(file, formatOf("csr", 2));
  CHECK(tensor.shape() == Point{2, 3});
  CHECK(picture(tensor) == Picture{{{0, 0}, 0.5}, {{1, 2}, 1000}});
}

TEST_CASE("a series keeps its labels, and truth values are numbers") {
  CHECK(picture(read(",0\n0,1.5\n1,2.5\n", formatOf("s", 1))) == Picture{{{0}, 1.5}, {{1}, 2.5}});
  CHECK(picture(read("1\tTrue\n2\tFALSE\n", formatOf("s", 1, CINCH_BOOL))) == Picture{{{0}, 1}, {{1}, 0}});
}

TEST_CASE("a table of many windows") {
  string file = "i;v\n";
  for (int row = 1; row <= 60000; row++) file += std::to_string(row) + ";\"0,5" + string(50, '0') + "\"\n";
  CHECK((read(file, formatOf("s", 1)).values<double>() == std::vector(60000, 0.5)));
  CHECK_THAT(tryRead(file + ";2\n", formatOf("s", 1)).message, StartsWith("in:60002: error: the cell in column 1"));
}

TEST_CASE("a table that could be misread is refused") {
  const auto [file, message] = GENERATE(table<string, string>({
      {"1,,3\n", "1: error: the cell in column 2 is empty"},
      {"i,j,v\n1,2,\n", "2: error: the cell in column 3 is empty"},
      {"1,2,3\n1,3,\n2,2,2\n", "2: error: an entry has 2 coordinates and a value"},
      {"1,2,5%\n", "1: error: '5%' is not a plain number"},
      {"1;2;1 000\n", "1: error: '1 000' is not a plain number"},
      {"1,2,#N/A\n", "1: error: '#N/A' is not a plain number"},
      {"#DIV/0!\t1\t1\n2\t2\t3\n", "1: error: the first cell holds a spreadsheet's mark"},
      {"1\t1\t1\n#N/A\t2\t3\n", "2: error: the first cell holds a spreadsheet's mark"},
      {"i,j,v\n1,2,3\n1,2,0,5\n", "3: error: column 4 has a cell, but no name"},
      {"i,j,k,value\n1,2,3,4\n", "1: error: the line names 4 columns"},
      {"from,to\nanna,bert\n", "1: error: the table starts with no row of numbers"},
      {"1,1,1\n#REF!,2,3\n", "2: error: '#REF!' is not a plain number"},
      {"1;2;1.234,5\n", "1: error: '1.234,5' has a thousands separator"},
      {"1.000;2;3\n1;2;0,5\n", "2: error: a number has a comma, but one in line 1 has a point"},
      {"1,2,\"1,234\"\n", "1: error: a number has a decimal comma or a thousands separator"},
      {"1 2 0,5\n", "1: error: '0,5' has a decimal comma"},
      {"a,weight\n1,2\n", "1: error: column 2 is named as values are"},
      {"x,1,2\n1,2,3\n", "1: error: expected an entry"},
      {"anna knows bert\nbert knows carl\n", "1: error: expected an entry"},
  }));
  CAPTURE(file);
  CHECK_THAT(tryRead(file, formatOf("csr", 2)).message, StartsWith("in:" + message));
  CHECK(tryRead("1,5\n", formatOf("dense", 0)).status == CINCH_BAD_DATA);
}

TEST_CASE("Tensor Toolbox's dense files") {
  const string file = GENERATE(as<string>{}, "matrix\n2 \n2 3 \n1\n4\n2\n5\n3\n6\n", "tensor\n2\n2 3\n1\n4\n2\n5\n3\n6",
                               "matrix\n2\n2 3\n1 2 3\n4 5 6\n");
  CHECK(read(file, formatOf("dense", 2)).values<double>() == std::vector<double>{1, 2, 3, 4, 5, 6});
  CHECK(picture(read("tensor\n3\n2 1 2\n0\n7\n8\n0\n", formatOf("csf", 3))) == Picture{{{1, 0, 0}, 7}, {{0, 0, 1}, 8}});
  CHECK(read("matrix\n2\n1 2\n3 4\n", formatOf("d", 1)).values<double>() == std::vector<double>{3, 4});
}

TEST_CASE("a foreign file is named, with the way to convert it") {
  const string zip = "PK\3\4" + string(26, '\0');
  const auto [bytes, name, kind, remedy] = GENERATE_COPY(table<string, string, string, string>({
      {zip + "indices.npy", "in", ".npz", "load_npz"},
      {zip + "[Content_Types].xml", "in", "workbook", "CSV"},
      {zip + "b.mtx", "in", "zip archive", "extract"},
      {"\x93NUMPY\1\0v\0{'descr'"s, "in", ".npy", "numpy.load"},
      {"MATLAB 5.0 MAT-file", "in", ".mat", "loadmat"},
      {"MATLAB 7.3 MAT-file", "in", "HDF5", "h5py"},
      {"\0\0\0\0\2\0\0\0"s, "in.mat", "MATLAB", "loadmat"},
      {"\x89HDF\r\n\x1A\n\0"s, "in", "HDF5", "h5py"},
      {"1 a title      key\n  4  1  1  2\nrua    3   3   4   0\n(10I8)  (10I8)  (3E25.16)\n", "in", "Rutherford-Boeing",
       "hb_read"},
  }));
  for (const string &file : {bytes, gzipped(bytes)})
    CHECK_THAT(tryRead(file, formatOf("csr", 2), name).message, ContainsSubstring(kind) && ContainsSubstring(remedy));
}

TEST_CASE("gzip data is whole or refused, wherever it is cut") {
  const cinch_format format = formatOf("s", 1);
  const string small = gzipped("1 1\n2 2\n");
  const string both = small + gzipped("3 3\n");
  for (size_t size = 2; size < both.size(); size++)
    CHECK((tryRead(both.substr(0, size), format).status == CINCH_OK) == (size == small.size()));
  for (const string &tail : {"3 3\n"s, "\n"s, "\x1F\x1F"s, string(9, '\0') + "3"})
    CHECK_THAT(tryRead(small + tail, format).message, ContainsSubstring("the gzip data is corrupt"));
  CHECK(picture(read(both + string(40000, '\0'), format)).size() == 3);

  string lines;
  for (int line = 0; line < 1 << 14; line++) lines += "1 1.000\n";
  const string stored = gzipped(lines, "wb0");
  for (size_t text = 1 << 10; text <= 1 << 16; text *= 2)
    for (size_t overhead = 0; overhead < 32; overhead++)
      CHECK_THAT(tryRead(stored.substr(0, text + overhead), format).message, ContainsSubstring("truncated"));
}
