#include "notation/print.hpp"
#include "parse/data.hpp"
#include "parse/refusal.hpp"
#include "support/catch.hpp"
#include "support/one_stage.hpp"

using namespace cinch;

namespace {

std::string refusal(const std::string &text) {
  return refusalOf([&] { applyDirectives(readSchedule(text)); });
}

/// The text from the caret on, as far as the marks under it reach.
std::string marked(const std::string &message) {
  const std::size_t line = message.find('\n') + 1;
  const std::size_t marks = message.find('\n', line) + 1;
  const std::size_t caret = message.find('^', marks);
  return message.substr(line + caret - marks, message.find('\n', caret) - caret);
}

std::string utf16(std::u16string_view text, bool bigEndian) {
  std::string bytes;
  for (const char16_t unit : text)
    for (const int shift : {bigEndian ? 8 : 0, bigEndian ? 0 : 8}) bytes += static_cast<char>(unit >> shift);
  return bytes;
}

} // namespace

TEST_CASE("every key reaches the program") {
  const Program program = applyDirectives(readSchedule(R"json({
    "$schema": "schedule.schema.json", "description": "", "name": "paths", // a comment
    "expression": "A(i,j) += B(i,k) * C(k,j)", /* and another */
    "formats": {"A": "CSR", "B": "Ds:1, 0", "C": "coo"},
    "type": "F32", "types": {"B": "i32"}, "index_type": "I64", "sizes": {"j": 32, "k": 0},
    "semiring": "Min_Plus", "sort": "NONE", "auto": false, "schedule": []
  })json"))
                              .program();
  CHECK(program.name == "paths");
  CHECK(program.accumulates);
  CHECK(program.operands == std::vector<std::string>{"B", "C"});
  CHECK(toString(program.tensors.at("A").format) == "csr");
  CHECK(toString(program.tensors.at("B").format) == "csc");
  CHECK(toString(program.tensors.at("C").format) == "coo");
  CHECK(program.valueType() == Type::F32);
  CHECK(program.tensors.at("B").type == Type::I32);
  CHECK(program.indexType == Type::I64);
  CHECK(program.sizes == std::map<Index, std::int64_t>{{"j", 32}, {"k", 0}});
  CHECK(program.semiring == Semiring::MinPlus);
  CHECK(program.sort == Sort::None);
}

TEST_CASE("the command line overrides the file") {
  const Source file{"s.json", R"json({"name": "old", "expression": "a = b", "formats": {"B": "sss"},
                                      "type": "i32", "sizes": {"j": 2}})json"};
  const Program program = applyDirectives(readRequest({.file = file,
                                                       .expression = "y(i) = B(i,j) * x(j)",
                                                       .name = "fresh",
                                                       .formats = {"B:csr", "=B:ss:1,0"},
                                                       .types = {"c128", "x:f32"},
                                                       .sizes = {"j=5"}}))
                              .program();
  CHECK(program.name == "fresh");
  CHECK(toString(program.tensors.at("B").format) == "dcsc");
  CHECK(program.valueType() == Type::C128);
  CHECK(program.tensors.at("x").type == Type::F32);
  CHECK(program.sizes.at("j") == 5);
}

TEST_CASE("concrete index notation sets the signature, and its workspaces take formats") {
  const Program program = applyDirectives(readSchedule(R"json({"formats": {"w": "hash"}, "expression":
    "inputs B, C: forall i: (forall j: a(i) += w(j) * C(i,j)) where (forall j: w(j) = B(i,j))"})json"))
                              .program();
  CHECK(program.result == "a");
  CHECK(program.operands == std::vector<std::string>{"B", "C"});
  CHECK(program.workspaces.at("w").kind == WorkspaceFormat::Kind::Hash);
}

TEST_CASE("a summed index that hides another keeps its fixed size") {
  const Program program =
      applyDirectives(readSchedule(R"json({"expression": "a(i) = b(i) * sum(i, c(i))", "sizes": {"i": 4}})json")).start;
  REQUIRE(program.sizes.size() == 2);
  for (const auto &[index, size] : program.sizes) CHECK(size == 4);
}

TEST_CASE("a directive is checked against the table that it is given, in any order of keys") {
  const std::vector<DirectiveSyntax> syntax{{{"skew", ArgumentKind::Name, true, {}},
                                             {"by", ArgumentKind::Count, true, {}},
                                             {"way", ArgumentKind::Choice, false, {"up", "down"}}}};
  const Schedule schedule = parseSchedule("s", R"({"schedule": [{"way": "UP", "by": 3, "skew": "i"}]})", syntax);
  REQUIRE(schedule.directives.size() == 1);
  CHECK(toString(schedule.directives[0]) == R"({"skew": "i", "by": 3, "way": "up"})");
}

TEST_CASE("schedules are read as editors save them") {
  const std::u16string wide = u"{\r\n\"name\": \"\u00e9\U0001F600\"}";
  for (const bool bigEndian : {false, true})
    for (const std::u16string mark : {u"", u"\uFEFF"})
      CHECK(readSchedule(utf16(mark + wide, bigEndian)).name.value().text == "\u00e9\U0001F600");
  CHECK(readSchedule("\xEF\xBB\xBF{\"name\": \"x\"} // \xE9").name.value().text == "x");
  CHECK(readSchedule("{\"name\": \"caf\xE9\"}").name.value().text == "caf\u00e9");
  for (const std::string end : {"\n", "\r\n", "\r"})
    CHECK_THAT(refusal("{ // one" + end + end + "\t\"nme\": 1}"), StartsWith("schedule.json:3:3: "));
}

TEST_CASE("a caret finds its place behind escapes and wide characters") {
  const std::string message =
      refusal("{\"description\": \"\u00e9\U0001F600\", \"expression\": \"\\u0061 =\\n\\tb \\/ cos(c, d)\"}");
  CHECK_THAT(message, StartsWith("schedule.json:1:55: "));
  CHECK_THAT(message, ContainsSubstring("\n  " + std::string(54, ' ') + "^~~~~~~~~\n"));
}

TEST_CASE("each slip in JSON is named") {
  const auto [text, place, words] = GENERATE(table<std::string, std::string, std::string>({
      {" // nothing", "1:1", "empty"},
      {"[]", "1:1", "must be an object"},
      {R"({"auto": true)", "1:14", "ends too early"},
      {R"({"auto": true,})", "1:14", "remove the comma"},
      {R"({"schedule": [{}, ]})", "1:17", "remove the comma"},
      {R"({"auto": true "sort": "none"})", "1:15", "expected ',' or '}'"},
      {R"({"sizes": {"j": 32 "k": 1}})", "1:20", "expected ',' or '}'"},
      {R"({"auto" true})", "1:9", "expected ':'"},
      {R"({auto: true})", "1:2", "double quotes"},
      {R"({'auto': true})", "1:2", "double quotes"},
      {R"({"auto": True})", "1:10", "lower case"},
      {"{\"name\": \"k\n}", "1:12", "not closed"},
      {R"({"name": "a\qb"})", "1:12", "escape"},
      {R"({/* "auto": true})", "1:2", "comment is not closed"},
      {"# hello\n{}", "1:1", "//"},
      {"{} {}", "1:4", "one object"},
      {std::string("{}\0{", 4), "1:3", "not text"},
      {R"({"sizes": {"j": 1e999}})", "1:17", "out of range"},
      {R"({"auto": true, "\u0061uto": true})", "1:16", "duplicate key 'auto'"},
      {R"({"formats": {"B": "csr", "B": "csc"}})", "1:26", "duplicate key 'B'"},
  }));
  CHECK_THAT(refusal(text), StartsWith("schedule.json:" + place + ": error: ") && ContainsSubstring(words));
}

TEST_CASE("each slip in a schedule is marked and named") {
  const auto [members, mark, words] = GENERATE(table<std::string, std::string, std::string>({
      {R"("fromats": {})", "fromats", "did you mean 'formats'?"},
      {R"("reorder": ["j", "i"])", "reorder", R"("schedule": [)"},
      {R"("formats": {"b": "csr"})", "b", "did you mean 'B'?"},
      {R"("formats": {"B": "crs"})", "crs", "did you mean 'csr'?"},
      {R"("formats": {"B": "sss"})", "sss", "order 2"},
      {R"("formats": {"B": "ds:0,0"})", "ds:0,0", "each mode"},
      {R"("formats": {"B": "ds:1,x"})", "x", "whole number"},
      {R"("formats": ["csr"])", R"(["csr"])", "must be an object"},
      {R"("type": "f16")", "f16", "unknown type"},
      {R"("index_type": "f32")", "f32", "i32"},
      {R"("sizes": {"q": 3})", "q", "no index 'q'"},
      {R"("sizes": {"j": -3})", "-3", "0 or more"},
      {R"("sizes": {"j": 2.5})", "2.5", "whole number"},
      {R"("sizes": {"j": 99999999999999999999})", "99999999999999999999", "out of range"},
      {R"("sizes": {"j": "3"})", R"("3")", "without quotes"},
      {R"("semiring": "minplus")", "minplus", "did you mean 'min_plus'?"},
      {R"("auto": "false")", R"("false")", "true or false"},
      {R"("name": "sp-mv")", "sp-mv", "such as 'sp_mv'"},
      {R"("schedule": ["reorder"])", R"("reorder")", "must be an object"},
      {R"("schedule": [{}])", "{}", "no key here names a directive"},
      {R"("schedule": [{"by": 2, "unrol": "j"}])", "unrol", "did you mean 'unroll'?"},
      {R"("schedule": [{"vectorize": "j", "unroll": "j"}])", "unroll", "two directives"},
      {R"("schedule": [{"split": "j", "by": 2}])", R"({"split": "j", "by": 2})", "needs the key 'into'"},
      {R"("schedule": [{"parallelize": "i", "combin": "atomic"}])", "combin", "did you mean 'combine'?"},
      {R"("schedule": [{"parallelize": "i", "combine": "atomics"}])", "atomics", "did you mean 'atomic'?"},
      {R"("schedule": [{"unroll": "j", "by": 0}])", "0", "1 or more"},
      {R"("schedule": [{"reorder": "ji"}])", R"("ji")", "must be a list"},
      {R"("schedule": [{"reorder": ["j, i"]}])", "j, i", "not a name"},
      {R"("schedule": [{"workspace": "x(j) + * 2", "over": []}])", "*", "expected an operand"},
  }));
  const std::string message = refusal("{\"expression\": \"y(i) = B(i,j) * x(j)\",\n" + members + "}");
  CHECK_THAT(message, StartsWith("schedule.json:2:") && ContainsSubstring(words));
  CHECK(marked(message) == mark);
}

TEST_CASE("names must be used consistently") {
  const auto [expression, words] = GENERATE(table<std::string, std::string>({
      {"a(i) = B(i,j) * B(j)", "'B' has order 1 here, but order 2"},
      {"inputs b: a = b * c", "leaves out 'c'"},
      {"inputs b, b: a = b", "listed twice"},
      {"inputs b, a: a = b", "no operand 'a'"},
  }));
  CHECK_THAT(refusal(R"({"expression": ")" + expression + "\"}"), ContainsSubstring(words));
}

TEST_CASE("the limits of a schedule are exact") {
  const auto directives = [](std::size_t count) {
    return R"({"schedule": [{"vectorize": "i"})" + repeated(R"(, {"vectorize": "i"})", count - 1) + "]}";
  };
  CHECK(readSchedule(directives(256)).directives.size() == 256);
  CHECK_THAT(refusal(directives(257)), ContainsSubstring("too many directives: the limit is 256"));
  const std::string largest = R"({"auto": false})" + std::string((1 << 20) - 15, ' ');
  CHECK_FALSE(readSchedule(largest).automatic);
  CHECK_THAT(refusal(largest + " "), ContainsSubstring("the limit is 1 MiB"));
  CHECK_THAT(refusal(repeated("[", 100000)), ContainsSubstring("too deep"));
}

TEST_CASE("an error shows no control characters") {
  CHECK(refusal("{\"\\u001b[2J\": 1 /* \x1b[2J \xC2\x9B */}").find_first_of("\x1b\x9B") == std::string::npos);
}

TEST_CASE("a scalar's value is read in its own type") {
  const auto scalar = [](const std::string &type, const std::string &value) {
    const Program program = applyDirectives(readRequest({.expression = "a = b", .types = {type}})).start;
    return std::get<ScalarData>(parseData({{"b=" + value}}, routineOf(program)).sources.at("b").value);
  };
  CHECK(scalar("f64", "+.5e1").number == 5.0);
  CHECK(scalar("c128", "1.5-2i").number == std::complex(1.5, -2.0));
  CHECK(scalar("c64", "-3j").number == std::complex(0.0, -3.0));
  CHECK(scalar("i64", "9223372036854775807").integer == INT64_MAX);
  CHECK(scalar("i32", "-inf").integer == INT32_MIN);
  CHECK(scalar("i32", "1e3").integer == 1000);
  CHECK(scalar("bool", "True").integer == 1);
  for (const auto &bad : {std::pair{"i32", "2147483648"},
                          {"i64", "2.5"},
                          {"i64", "9223372036854775808"},
                          {"i32", "nan"},
                          {"f64", "1+2i"},
                          {"f32", "1e39"},
                          {"bool", "2"}})
    CHECK_THAT(refusalOf([&] { scalar(bad.first, bad.second); }), ContainsSubstring("does not fit"));
}
