// The reference interpreter on worked examples, and what it makes of a wrong result.
#include "notation/interpreter.hpp"
#include "programs.hpp"
#include "support/catch.hpp"

#include <cmath>

using namespace cinch;
using namespace cinch::test;

namespace {

using Point = std::vector<std::int64_t>;
using Table = std::map<Point, double>;

constexpr std::int64_t huge = INT32_MAX;

Entries tensor(const Point &dims, const Table &table) {
  Entries entries{Type::F64, dims};
  for (const auto &[at, value] : table) {
    entries.coordinates.insert(entries.coordinates.end(), at.begin(), at.end());
    entries.values.push_back({value});
  }
  return entries;
}

Entries integers(const Point &dims, const Table &table) {
  Entries entries = tensor(dims, table);
  entries.type = Type::I64;
  for (Value &value : entries.values) value = {.integer = static_cast<std::int64_t>(value.number.real())};
  return entries;
}

Entries answerTo(const std::string &equation, const Inputs &inputs, const std::string &settings = "") {
  return interpret(equationOf(equation), programOf(equation, settings), inputs);
}

Table evaluate(const std::string &equation, const Inputs &inputs, const std::string &settings = "") {
  const Entries answer = answerTo(equation, inputs, settings);
  Table table;
  for (std::size_t n = 0; n < answer.values.size(); n++) {
    const std::int64_t *at = answer.coordinates.data() + n * answer.dims.size();
    table[{at, at + answer.dims.size()}] = answer.values[n].number.real();
  }
  return table;
}

/// `right`, of the i64 scalars b and c.
std::int64_t integer(const std::string &right, std::int64_t b, std::int64_t c, const std::string &settings) {
  const Inputs inputs{{"b", {Type::I64, {}, {}, {{.integer = b}}}}, {"c", {Type::I64, {}, {}, {{.integer = c}}}}};
  return answerTo("a = " + right, inputs, settings).values.at(0).integer;
}

std::string verdict(const Entries &stored, const Entries &answer, const std::string &letters) {
  Format format;
  for (const char letter : letters) format.push_back({static_cast<LevelKind>(letter), format.size()});
  return firstDifference(stored, answer, format, Semiring::PlusTimes).value_or("");
}

} // namespace

TEST_CASE("each operator stores the entries that its rule says") {
  const Inputs inputs{{"b", tensor({4}, {{{0}, 4}, {{1}, -2}})}, {"c", tensor({4}, {{{1}, 2}, {{2}, HUGE_VAL}})}};
  CHECK(evaluate("a(i) = b(i) * c(i)", inputs) == Table{{{1}, -4}});
  CHECK(evaluate("a(i) = b(i) + c(i)", inputs) == Table{{{0}, 4}, {{1}, 0}, {{2}, HUGE_VAL}});
  CHECK(evaluate("a(i) = b(i) - c(i)", inputs) == Table{{{0}, 4}, {{1}, -4}, {{2}, -HUGE_VAL}});
  CHECK(evaluate("a(i) = b(i) / c(i)", inputs) == Table{{{0}, HUGE_VAL}, {{1}, -1}});
  CHECK(evaluate("a(i) = min(b(i), c(i))", inputs) == Table{{{0}, 0}, {{1}, -2}, {{2}, 0}});
  CHECK(evaluate("a(i) = abs(b(i))", inputs) == Table{{{0}, 4}, {{1}, 2}});
  CHECK(evaluate("a(i) = pow(b(i), c(i))", inputs) == Table{{{0}, 1}, {{1}, 4}, {{2}, 0}, {{3}, 1}});
  CHECK(evaluate("a(i) = b(i) + 1", inputs) == Table{{{0}, 5}, {{1}, -1}, {{2}, 1}, {{3}, 1}});
  CHECK(evaluate("A(i,i) = b(i)", inputs) == Table{{{0, 0}, 4}, {{1, 1}, -2}});
  CHECK(evaluate("s = b(i) + 1", inputs) == Table{{{}, 3}});
  CHECK(evaluate("s = sum(i, b(i) + 1)", inputs) == Table{{{}, 6}});
  CHECK(evaluate("c(i) += b(i) * 2", inputs) == Table{{{0}, 8}, {{1}, -2}, {{2}, HUGE_VAL}});
  CHECK(evaluate("A(i,j) = b(i)", {{"b", inputs.at("b")}, {"A", tensor({0, 1}, {})}}) ==
        Table{{{0, 0}, 4}, {{1, 0}, -2}});
}

TEST_CASE("semirings give + and * their meaning") {
  const Inputs inputs{{"b", tensor({3}, {{{0}, 4}, {{1}, -2}, {{2}, 9}})}, {"c", tensor({3}, {{{0}, 3}, {{1}, 5}})}};
  for (const auto &[semiring, value] : std::map<std::string, double>{
           {"plus_times", 2}, {"min_plus", 3}, {"max_plus", 7}, {"max_min", 3}, {"or_and", 1}})
    CHECK(evaluate("s = b(i) * c(i)", inputs, R"("semiring": ")" + semiring + "\"") == Table{{{}, value}});
}

TEST_CASE("arithmetic is done in the result's type, and is defined everywhere") {
  const std::string i32 = R"("type": "i32")";
  const std::string minPlus = i32 + R"(, "semiring": "min_plus")";
  CHECK(integer("b + c", INT32_MAX, 1, i32) == INT32_MIN);
  CHECK(integer("b * c", INT64_MAX, 2, R"("type": "i64")") == -2);
  CHECK(integer("b", (std::int64_t{1} << 32) + 5, 0, i32) == 5);
  CHECK(integer("b / c", -7, 2, i32) == -3);
  CHECK(integer("b / c", 7, 0, i32) == 0);
  CHECK(integer("b / c", INT64_MIN, -1, R"("type": "i64")") == INT64_MIN);
  CHECK(integer("abs(b)", INT32_MIN, 0, i32) == INT32_MIN);
  CHECK(integer("sqrt(b) + sqrt(c)", 8, -1, i32) == 2);
  CHECK(integer("exp(b)", 100, 0, i32) == INT32_MAX);
  CHECK(integer("log(b)", 0, 0, i32) == INT32_MIN);
  CHECK(integer("b * c", INT32_MAX, -5, minPlus) == INT32_MAX);
  CHECK(integer("b * c", INT32_MIN + 1, -5, minPlus) == INT32_MIN);
  CHECK(integer("b + c", 2, 256, R"("type": "bool")") == 1);
  CHECK(integer("b * c", 2, 0, R"("type": "bool")") == 0);
  CHECK(integer("b", -3, 0, i32 + R"(, "semiring": "or_and")") == 1);

  CHECK(evaluate("a = 16777216 + 1", {}, R"("type": "f32")") == Table{{{}, 16777216}});
  CHECK(std::isnan(evaluate("a = max(1, 0 / 0)", {}).at({})));
  const Inputs z{{"z", {Type::C128, {}, {}, {{{3, 4}}}}}};
  CHECK(answerTo("a = conj(z) * abs(z)", z, R"("type": "c128")").values.at(0).number == std::complex<double>(15, -20));
}

TEST_CASE("the cost follows the entries, however long the ranges") {
  const Inputs inputs{{"B", tensor({huge, huge}, {{{0, huge - 1}, 2}, {{huge - 1, 7}, 3}})},
                      {"x", tensor({huge}, {{{0}, 5}})}};
  CHECK(evaluate("A(i,j) = B(i,k) * B(k,j)", inputs) == Table{{{0, 7}, 6}});
  CHECK(evaluate("A(i,j) = (x(i) + x(j) + 1) * B(i,j)", inputs) == Table{{{0, huge - 1}, 12}, {{huge - 1, 7}, 3}});
  CHECK(evaluate("A(i,j) = exp(sum(k, B(k,i) * B(k,j))) * B(i,j) / cos(x(j))", inputs).size() == 2);
  CHECK(evaluate("a(i) = sum(j, B(i,j) + x(i))", inputs) == Table{{{0}, 2 + 5.0 * huge}, {{huge - 1}, 3}});
  const Program masked = programOf("(forall i j: A(i,j) = w(i,j) * B(i,j)) where (forall i j: w(i,j) = x(i) + 1)");
  CHECK(interpret(masked, inputs).values.size() == 2);
}

TEST_CASE("an intermediate sum that is handed on in batches loses nothing") {
  Table column;
  for (std::int64_t n = 0; n < 200; n++) column[{n, 0}] = column[{n, 1}] = 1;
  Table mask;
  for (std::int64_t n = 0; n < 201 * 200; n++) mask[{n / 201, n % 201 % 200, n % 201 / 200}] = 1;
  const Inputs inputs{{"B", tensor({200, 2}, column)}, {"M", tensor({200, 200, 2}, mask)}};
  CHECK(evaluate("s = B(i,k) * B(j,k) * M(i,j,l)", inputs) == Table{{{}, 2 * 201 * 200}});
  CHECK(evaluate("s = sum(i, sum(j, sum(l, sum(k, B(i,k) * B(j,k)) * M(i,j,l))))", inputs) ==
        Table{{{}, 2 * 201 * 200}});
}

TEST_CASE("a comparison names the first difference") {
  const Entries answer = answerTo("A(i,j) = B(i,j)", {{"B", tensor({2, 2}, {{{0, 1}, 5}})}});
  CHECK(verdict(tensor({2, 2}, {{{0, 1}, 5}}), answer, "ds") == "");
  CHECK(verdict(tensor({2, 2}, {{{0, 0}, 0}, {{0, 1}, 5}}), answer, "sd") == "");
  CHECK(verdict(tensor({2, 3}, {}), answer, "ds") == "the shape is 2 x 3, not 2 x 2");
  CHECK_THAT(verdict(tensor({2, 2}, {}), answer, "ds"),
             EndsWith("(0, 1), counting from 0, is missing, but should be 5"));
  CHECK_THAT(verdict(tensor({2, 2}, {{{0, 0}, 0}}), answer, "ds"), EndsWith("is stored, but should be missing"));
  CHECK_THAT(verdict(tensor({2, 2}, {{{1, 0}, 0}}), answer, "sd"), EndsWith("is stored, but should be missing"));
  CHECK_THAT(verdict(tensor({2, 2}, {{{0, 0}, 1}}), answer, "sd"), EndsWith("is 1, not 0"));
  CHECK_THAT(verdict(tensor({2, 2}, {{{0, 1}, NAN}}), answer, "ds"), EndsWith("is nan, not 5"));
}

TEST_CASE("a packed result may hold no coordinate with nothing under it") {
  const Program program = programOf("A(i,j) = B(i,j)", R"("formats": {"A": "dcsr"})");
  const Entries answer = answerTo("A(i,j) = B(i,j)", {{"B", tensor({2, 2}, {{{0, 1}, 5}})}});
  std::array<std::int32_t, 2> rowPos{0, 1};
  std::array<std::int32_t, 2> rows{0, 1};
  std::array<std::int32_t, 3> columnPos{0, 1, 1};
  std::int32_t column = 1;
  double value = 5;
  cinch_tensor result{
      2,         CINCH_F64,
      CINCH_I32, 0,
      {2, 2},    {{CINCH_COMPRESSED, 0, rowPos.data(), rows.data()}, {CINCH_COMPRESSED, 1, columnPos.data(), &column}},
      &value};
  const auto said = [&] { return firstDifference(result, answer, program).value_or(""); };
  CHECK(said() == "");
  rowPos[1] = 2;
  CHECK(said() == "level 0 holds a coordinate with nothing under it");
  rows[1] = 0;
  CHECK_THAT(said(), StartsWith("the result is malformed"));
  result.flags = CINCH_UNSORTED;
  CHECK(said() == "the result is flagged unsorted");
  result.value_type = CINCH_F32;
  CHECK(said() == "the result has the wrong types");
  result.levels[0].kind = CINCH_DENSE;
  CHECK(said() == "the result has the wrong format");
}

TEST_CASE("the tolerance allows for cancellation and no more") {
  const auto accepts = [](const std::string &right, double value) {
    return verdict(tensor({}, {{{}, value}}), answerTo("a = " + right, {}), "").empty();
  };
  CHECK(accepts("1e16 + 1 - 1e16", 1));
  CHECK(accepts("sqrt(1e16 + 1 - 1e16 + 1000)", std::sqrt(1001)));
  CHECK(accepts("1 / (0.1 + 0.2 - 0.3)", -HUGE_VAL));
  CHECK(accepts("1 / 0", HUGE_VAL));
  CHECK(!accepts("1 / 0", -HUGE_VAL));
  CHECK(!accepts("1e16 + 1 - 1e16", 1000));
  CHECK(!accepts("0.1 * 3", 0.3 + 1e-13));
  CHECK(!accepts("1e-200 * 3", 0));
  CHECK(!accepts("exp(1 + 2)", std::exp(3) + 1e-10));
}

TEST_CASE("a subscript out of range or missing makes the entry missing, or drops it") {
  const Entries x = tensor({4}, {{{0}, 1}, {{1}, 2}, {{3}, 4}});
  const Entries p = integers({5}, {{{0}, 3}, {{1}, -1}, {{2}, 3}, {{3}, 4}});
  const std::string types = R"("types": {"p": "i64"})";
  CHECK(evaluate("y(i) = x(i - 1) * x(i)", {{"x", x}}) == Table{{{1}, 2}});
  CHECK(evaluate("y(i) = x(p(i))", {{"x", x}, {"p", p}}, types) == Table{{{0}, 4}, {{2}, 4}});
  CHECK(evaluate("y(p(i)) = @i + 1", {{"p", p}, {"y", tensor({4}, {})}}, types) == Table{{{3}, 4}});
  CHECK(evaluate("y(i) = x(i) * x(4611686018427387904 * 4 * i + 1)", {{"x", x}}) == Table{{{0}, 2}});
}

TEST_CASE("a condition that holds is the identity of the semiring's product") {
  const Entries x = tensor({4}, {{{0}, 0}, {{1}, -2}, {{3}, 4}});
  CHECK(evaluate("y(i) = x(i) >= 0", {{"x", x}}) == Table{{{0}, 1}, {{2}, 1}, {{3}, 1}});
  CHECK(evaluate("y(i) = !x(i)", {{"x", x}}) == Table{{{0}, 1}, {{2}, 1}});
  CHECK(evaluate("y(i) = !stored(x(i))", {{"x", x}}, R"("semiring": "min_plus")") == Table{{{2}, 0}});
  CHECK(evaluate("y(i) = x(i) > 1", {{"x", x}}, R"("semiring": "min_plus")") == Table{{{2}, 0}, {{3}, 0}});
  CHECK(evaluate("y(i) = x(i) * (i - 1 > 0)", {{"x", x}}, R"("semiring": "max_min")") == Table{{{3}, 4}});
  CHECK(evaluate("y(i) = x(i) * (x(i) > 3)", {{"x", x}}, R"("semiring": "or_and")") == Table{{{3}, 1}});
}

TEST_CASE("maxof and minof go over the stored entries, and keep a NaN") {
  const Entries b = tensor({3, 3}, {{{0, 0}, -3}, {{0, 2}, -1}, {{2, 1}, 5}});
  CHECK(evaluate("y(i) = maxof(j, B(i,j))", {{"B", b}}) == Table{{{0}, -1}, {{2}, 5}});
  CHECK(evaluate("y(i) = minof(j, B(i,j) + 1)", {{"B", b}}) == Table{{{0}, -2}, {{1}, 1}, {{2}, 1}});
  for (const std::int64_t place : {0, 1, 2}) {
    Table values{{{0}, 1}, {{1}, 2}, {{2}, 3}};
    values[{place}] = NAN;
    CHECK(std::isnan(evaluate("s = maxof(i, x(i))", {{"x", tensor({3}, values)}}).at({})));
  }
}

TEST_CASE("filters and subscripts cost what the stored entries do") {
  const Entries b = tensor({huge, huge}, {{{5, 7}, 2}, {{huge - 1, 3}, -3}});
  const Entries x = tensor({huge}, {{{1000}, 2}});
  const Entries p = integers({huge}, {{{9}, 5}, {{8}, 7}});
  CHECK(evaluate("A(i,j) = B(i,j) * (j < i) * !stored(B(j,i))", {{"B", b}}) == Table{{{huge - 1, 3}, -3}});
  CHECK(evaluate("A(i,j) = B(i,j) > t", {{"B", b}, {"t", tensor({}, {{{}, 1}})}}) == Table{{{5, 7}, 1}});
  CHECK(evaluate("A(i,j) = B(p(i), p(j))", {{"B", b}, {"p", p}}, R"("types": {"p": "i64"})") == Table{{{9, 8}, 2}});
  CHECK(evaluate("y(i) = x(2 * i + k) * w(k)",
                 {{"x", x}, {"w", tensor({3}, {{{1}, 5}, {{2}, 7}})}, {"y", tensor({huge}, {})}}) ==
        Table{{{499}, 14}});
  CHECK(evaluate("A(i,j) = x(i) * (j == i + 1)", {{"x", x}, {"A", tensor({huge, huge}, {})}}) ==
        Table{{{1000, 1001}, 2}});
}

TEST_CASE("each step of a recurrence sees what the earlier ones wrote") {
  const Entries ones = tensor({3}, {{{0}, 1}, {{1}, 1}, {{2}, 1}});
  const auto stepped = [&](const std::string &text) {
    Program program = programOf("x(i) = old(i) * b(i)");
    program.previous = "old";
    const Entries answer = interpret(equationOf(text), program, {{"x", ones}, {"b", ones}});
    std::vector<double> values;
    for (const Value &value : answer.values) values.push_back(value.number.real());
    return values;
  };
  CHECK(stepped("ascending i: x(i) = old(i - 1) + b(i)") == std::vector<double>{1, 2, 3});
  CHECK(stepped("descending i: x(i) = 2 * old(i + 1) * b(i)") == std::vector<double>{0, 0, 0});
  CHECK(stepped("descending i: x(i) += b(i) * sum(j, old(j))") == std::vector<double>{13, 7, 4});
}
