// Whether coordinates count from 0 or from 1.
#include "runtime/fixtures.hpp"

using namespace cinch::fixtures;
using std::string;

namespace {

struct Source {
  string bytes;
  std::vector<int> indices;
  int base = CINCH_BASE_UNKNOWN;
};

struct Together {
  std::vector<Picture> pictures;
  string notes;
};

// Sources with the same bytes are one file.
Together readTogether(const std::vector<Source> &sources) {
  const Scratch scratch;
  Together together;
  std::map<string, string> paths;
  std::vector<cinch_input> inputs;
  for (const auto &[bytes, indices, base] : sources) {
    const string &path = paths.emplace(bytes, scratch.put(std::to_string(inputs.size()), bytes)).first->second;
    cinch_input input{.path = path.c_str(), .format = formatOf("coo", int(indices.size())), .base = base};
    input.options.context = &together.notes;
    input.options.note = [](void *notes, const char *note) { static_cast<string *>(notes)->append(note); };
    std::copy(indices.begin(), indices.end(), input.indices);
    inputs.push_back(input);
  }
  std::vector<cinch_entries> lists(inputs.size());
  REQUIRE(cinch_read_inputs(lists.data(), inputs.data(), int(inputs.size()), nullptr) == CINCH_OK);
  for (size_t n = 0; n < lists.size(); n++) {
    Owned tensor;
    REQUIRE(cinch_pack_and_free(&tensor, &lists[n], &inputs[n].format, nullptr) == CINCH_OK);
    together.pictures.push_back(picture(tensor));
  }
  return together;
}

const string triangle = "0 1 1\n0 2 1\n1 2 1\n";
const Picture triangleFromZero{{{0, 1}, 1}, {{0, 2}, 1}, {{1, 2}, 1}};

} // namespace

TEST_CASE("modes that share an index share a base") {
  const Together alone = readTogether({{triangle, {1, 1}}});
  CHECK(alone.pictures[0] == triangleFromZero);
  CHECK_THAT(alone.notes, !ContainsSubstring("ambiguous"));

  const Together across = readTogether({{"2 7\n", {2}}, {"1 2 5\n", {1, 2}}, {"0 0 1\n", {1, 2}}});
  CHECK(across.pictures[0] == Picture{{{2}, 7}});
  CHECK(across.pictures[1] == Picture{{{1, 2}, 5}});
  CHECK_THAT(across.notes, ContainsSubstring("shares an index with a 0-based file"));

  CHECK(readTogether({{triangle, {1, 2}}, {triangle, {2, 3}}}).pictures == std::vector(2, triangleFromZero));
  CHECK(readTogether({{"0 1\n", {1}}, {"2 1 7\n", {1}}}).pictures[1] == Picture{{{2}, 7}});
}

TEST_CASE("a file that shows its base keeps it") {
  const Source zeroBased{"2\n3 3\n0 0 1\n", {1, 1}};
  const string fromOne = GENERATE(as<string>{}, "%%MatrixMarket vector coordinate real general\n3 1\n2 7\n",
                                  "sptensor\n1\n3\n1\n2 7\n", "# cinch sizes: 3\n2 7\n", "2 7\n3 0\n");
  CAPTURE(fromOne);
  const Together together = readTogether({zeroBased, {fromOne, {1}}});
  CHECK(together.pictures[0] == Picture{{{0, 0}, 1}});
  CHECK(together.pictures[1].at({1}) == 7.0);
}

TEST_CASE("what stays ambiguous is said") {
  const Together mixed = readTogether({{triangle, {1, 2}}});
  CHECK(mixed.pictures[0] == Picture{{{0, 0}, 1}, {{0, 1}, 1}, {{1, 1}, 1}});
  CHECK_THAT(mixed.notes, ContainsSubstring("ambiguous") && ContainsSubstring("--base"));
  CHECK_THAT(readTogether({{"0 1\n", {1}}, {"1\n3\n3 1\n", {1}}, {"2 1\n", {1}}}).notes,
             ContainsSubstring("/2: note: the base is ambiguous"));
  CHECK(readTogether({{"1 2 1\n", {1, 2}}, {"2 1\n", {2}}}).notes.empty());
}

TEST_CASE("a given base settles it") {
  const Together zero = readTogether({{triangle, {1, 2}, CINCH_BASE_ZERO}, {"2 7\n", {3}, CINCH_BASE_ZERO}});
  CHECK(zero.pictures == std::vector{triangleFromZero, Picture{{{2}, 7}}});
  CHECK(zero.notes.empty());
  CHECK(readTogether({{"0 1\n", {1}}, {"2 7\n", {1}, CINCH_BASE_ONE}}).pictures[1] == Picture{{{1}, 7}});

  const auto with = [](const string &file, int base) {
    return tryRead(file, {.format = formatOf("coo", 2), .base = base});
  };
  CHECK(with(triangle, CINCH_BASE_ONE).message ==
        "in:1: error: coordinate 0 in field 1 is out of range: the base is given as 1");
  CHECK_THAT(with("2\n2 2\n1 2 1\n", CINCH_BASE_ZERO).message, StartsWith("in:3: error: coordinate 2 in field 2"));
  CHECK(picture(with(realBanner + "3 3 3\n" + triangle, CINCH_BASE_ZERO).tensor) == triangleFromZero);
  const Outcome market = with(realBanner + "3 3 1\n1 2 5\n", CINCH_BASE_ZERO);
  CHECK(picture(market.tensor) == Picture{{{0, 1}, 5}});
  CHECK(market.notes.size() == 1);
  CHECK(with(triangle, 7).status == CINCH_WRONG_FORMAT);
}

TEST_CASE("every word of Tensor Toolbox's header counts") {
  const cinch_format format = formatOf("coo", 2);
  const string rest = "\n2\n3 3\n1\n1 2 5\n";
  CHECK(picture(read("sptensor indices-start-at-zero" + rest, format)) == Picture{{{1, 2}, 5}});
  CHECK(picture(read("sptensor indices-start-at-one" + rest, format)) == Picture{{{0, 1}, 5}});
  const auto [file, message] = GENERATE_COPY(table<string, string>({
      {"sptensor symmetric" + rest, "in:1: error: the header goes on with 'symmetric'"},
      {"sptensor indices-start-at-one too" + rest, "in:1: error: the header goes on with 'too'"},
      {"sptensor indices-start-at-one\n2\n3 3\n1\n0 2 5\n", "in:5: error: coordinate 0"},
      {"sptensor indices-start-at-zero\n2\n3 3\n1\n3 2 5\n", "in:5: error: coordinate 3"},
      {"sptensor\n2 4\n3 3\n1\n1 2 5\n", "in:4: error: the header gives two entry counts"},
      {"ktensor" + rest, "in:1: error: 'ktensor' is a tensor in factors"},
      {"matrix\n2\n2 2\n1 2\n3\n", "in:5: error: a row has 2 values"},
      {"tensor\n2\n2 2\n1\n2\n3\n", "in:6: error: the file is truncated"},
  }));
  CHECK_THAT(tryRead(file, format).message, StartsWith(message));
}
