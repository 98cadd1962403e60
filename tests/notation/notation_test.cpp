// Printing, ranges, the placing of sums and the rules of validity.
#include "notation/literal.hpp"
#include "notation/print.hpp"
#include "notation/ranges.hpp"
#include "programs.hpp"
#include "support/catch.hpp"

using namespace cinch;
using namespace cinch::test;

namespace {

using Pairs = std::vector<std::pair<std::string, std::string>>;

/// "[the text pointed at] cause; remedy", or nothing if `action` is not refused.
template <class Action> std::string refusalOf(const Action &action) {
  try {
    action();
  } catch (const UserError &error) {
    const auto &[source, begin, end] = error.span;
    return "[" + (source ? source->text.substr(begin, end - begin) : "") + "] " + error.what() + "; " + error.remedy;
  }
  return "";
}

std::string verdictOn(const std::string &statement, const std::string &settings = "") {
  const Program program = programOf(statement, settings);
  return refusalOf([&] { validate(program); });
}

} // namespace

TEST_CASE("expressions print with only the parentheses that keep their structure") {
  for (const auto &[written, printed] : Pairs{{"((a+b))+c", "a + b + c"},
                                              {"a+(b+c)", "a + (b + c)"},
                                              {"a-(b*c)", "a - b * c"},
                                              {"(a*b)/(c*d)", "a * b / (c * d)"},
                                              {"(-a)*(-(b*c))", "-a * -(b * c)"},
                                              {"a-(-(-b))", "a - --b"},
                                              {"sum(k,(max(B(i, k),1.5e3)))", "sum(k, max(B(i,k), 1.5e3))"}}) {
    CHECK(toString(exprOf(written)) == printed);
    CHECK(same(exprOf(written), exprOf(printed)));
  }
}

TEST_CASE("programs print their prefixes, and only descriptions show how they run") {
  const std::string text = "accumulate: inputs B, c: forall i: (forall j: a(i) += w(j) * c(j)) where "
                           "((forall j: w(j) = B(i,j)); (forall j: w(j) += 1))";
  Program program = programOf(text, R"("formats": {"w": "hash"})");
  CHECK(toString(program) == text);

  program.stmt = makeForall({.index = "i", .name = "i0", .tile = 8, .parallel = Combine::Private}, program.stmt);
  CHECK(toString(program) == text);
  CHECK_THAT(describe(program), ContainsSubstring("forall i0[tiles of 8 i, threads] i: ("));
  CHECK_THAT(describe(program), ContainsSubstring(") where[w: hash] ("));
  CHECK(toString(programOf("inputs b, c: a = b * c")) == "a = b * c");
}

TEST_CASE("formats print as a schedule file names them") {
  for (const auto &[written, printed] : Pairs{{"ds", "csr"},
                                              {"ds:1,0", "csc"},
                                              {"csf", "dcsr"},
                                              {"ss:1,0", "dcsc"},
                                              {"dd", "dense"},
                                              {"dense:1,0", "dd:1,0"},
                                              {"sd:0,1", "sd"},
                                              {"coo:1,0", "coo:1,0"}})
    CHECK(toString(programOf("s = B(i,j)", R"("formats": {"B": ")" + written + "\"}").tensors["B"].format) == printed);
  CHECK(toString(uniformFormat(LevelKind::Compressed, 3)) == "csf");
  CHECK(toString(Format{}) == "dense");
  CHECK_THAT(refusalOf([] { programOf("s = B(i,j,k)", R"("formats": {"B": "csr"})"); }),
             ContainsSubstring("'B' has order 3"));
  CHECK_THAT(refusalOf([] { programOf("s = B(i,j)", R"("formats": {"B": "ds:1,1"})"); }),
             ContainsSubstring("each mode of 'B' once"));
}

TEST_CASE("ranges join indices through tensors and are numbered by the arguments") {
  const Ranges ranges = rangesOf(programOf("inputs C, B: forall l i: (forall j: a(j) += w(j) * B(i,l)) where "
                                           "(forall m k: w(m) += C(k,m))",
                                           R"("sizes": {"m": 4})"));
  CHECK(ranges.ofIndex == std::map<Index, std::size_t>{{"j", 0}, {"m", 0}, {"k", 1}, {"i", 2}, {"l", 3}});
  CHECK(ranges.ofTensor.at("w") == std::vector<std::size_t>{0});
  CHECK(ranges.all[0].name == "j");
  CHECK(ranges.all[0].fixed == 4);
  CHECK(!ranges.all[1].fixed);
}

TEST_CASE("a sum goes where the walk for its index stops") {
  for (const auto &[written, placed] :
       Pairs{{"a(i) = B(i,j) * c(j) + d(i)", "sum(j, B(i,j) * c(j)) + d(i)"},
             {"A(i,j) = B(i,k,l) * C(l,j) * D(k,j)", "sum(k, sum(l, B(i,k,l) * C(l,j)) * D(k,j))"},
             {"s = -(x(i) - y(i)) * t", "-(sum(i, x(i)) - sum(i, y(i))) * t"},
             {"s = x(i) / t", "sum(i, x(i)) / t"},
             {"s = x(i) / y(i)", "sum(i, x(i) / y(i))"},
             {"s = min(x(i), y(i))", "sum(i, min(x(i), y(i)))"},
             {"s = abs(x(i)) * y(i)", "sum(i, abs(x(i)) * y(i))"},
             {"s = sum(k, B(i,k) + c(k))", "sum(k, sum(i, B(i,k)) + c(k))"},
             {"a(i) = sum(i, b(i) * i2) * c(i)", "sum(i3, b(i3) * i2) * c(i)"},
             {"s = b(k) * (c(k) + sum(k, d(k)))", "sum(k, b(k) * (c(k) + sum(k2, d(k2))))"}})
    CHECK(toString(equationOf(written).rhs) == placed);

  std::map<Index, Index> renamed;
  placeSums({exprOf("a(i)"), exprOf("sum(i, b(i))")}, renamed);
  CHECK(renamed == std::map<Index, Index>{{"i2", "i"}});
}

TEST_CASE("index notation without one meaning is refused") {
  for (const auto &[written, said] :
       Pairs{{"s = abs(x(i))", "either sum(i, abs(x(i))) or abs(sum(i, x(i)))"},
             {"s = t / x(i)", "either sum(i, t / x(i)) or t / sum(i, x(i))"},
             {"s = 1 + max(x(i), 2)", "[max(x(i), 2)] the sum over 'i' is ambiguous"},
             {"a(i) = b(i) + a(i)", "may not appear on the right side; to add to its present contents, use '+='"},
             {"s = B(i,j) * B(j)", "[B(j)] 'B' has order 1 here, but order 2 in B(i,j)"}})
    CHECK_THAT(refusalOf([text = written] { equationOf(text); }), ContainsSubstring(said));
  CHECK_THAT(refusalOf([] { equationOf("s = T(a,b,c,d,e,f,g,h,i)"); }), ContainsSubstring("8"));
}

TEST_CASE("concrete index notation keeps the paper's rules") {
  for (const char *valid :
       {"forall i j: A(i,j) = b(i)", "forall i: A(i,i) = b(i)", "forall i k: (a(i) += t) where (t = B(i,k))",
        "forall i: (forall j: A(i,j) = b(j)); (A(i,i) += 1)", "((a = v) where (v = w)) where (forall i: w += b(i))"})
    CHECK(verdictOn(valid) == "");

  for (const auto &[statement, said] :
       Pairs{{"forall i: a(i) = B(i,j)", "[B(i,j)] no loop binds index 'j'"},
             {"forall j: a(i) += b(j)", "[a(i)] no loop binds index 'i'"},
             {"forall i: (a(i) = t) where (forall i: t += b(i))", "index 'i' is already bound"},
             {"forall i k: a(i) = B(i,k)", "[a(i)] '=' would overwrite a(i), as the loop over 'k' does not index it"},
             {"forall k: (a = t) where (t = b(k))", "the loop over 'k' does not index it"},
             {"(a = t) where (forall k: t = b(k))", "[t] '=' would overwrite t"},
             {"(a = b); (a = c)", "an earlier step"},
             {"forall i j: (A(i,j) = B(i,j)); (A(j,i) += 1)", "also writes A(j,i)"},
             {"accumulate: a = b", "the result accumulates"},
             {"(a = b); (c += b)", "[c] a sequence writes one tensor"},
             {"(a += b) where (a = c)", "cannot be a workspace"},
             {"((a = t) where (t = b)); ((a += t) where (t = c))", "more than one 'where'"},
             {"((a = t) where (t = b)); (a += t)", "[t] workspace 't' is read outside its consumer"},
             {"(a = t) where (t = t + b)", "read outside its consumer"},
             {"(a = b) where (t = c)", "[t] workspace 't' is never read"},
             {"forall i: a += b", "index 'i' has no range"},
             {"(forall i: a += w(i)) where (forall i: w(i) = b)", "index 'i' has no range"}})
    CHECK_THAT(verdictOn(statement), ContainsSubstring(said));
}

TEST_CASE("sizes agree and fit the index type") {
  CHECK(verdictOn("forall i: a += b", R"("sizes": {"i": 2147483647})") == "");
  CHECK(verdictOn("forall i: a += b(i)", R"("sizes": {"i": 2147483648}, "index_type": "i64")") == "");
  CHECK_THAT(verdictOn("forall i: a += b(i)", R"("sizes": {"i": 2147483648})"), ContainsSubstring("does not fit"));
  CHECK_THAT(verdictOn("forall i j: a += b(i) * b(j)", R"("sizes": {"i": 2, "j": 3})"),
             ContainsSubstring("[b(j)] the sizes of 'i' (2) and 'j' (3) differ"));
}

TEST_CASE("types, literals, operators and the semiring go together") {
  struct Case {
    std::string statement, settings, said;
  };
  for (const auto &[statement, settings, said] : std::vector<Case>{
           {"a = b * 2.50e1", R"("type": "i32", "types": {"b": "i64"})", ""},
           {"a = max(b, 1) + c", R"("type": "bool", "types": {"b": "i32"})", ""},
           {"a = pow(b, 0.1)", R"("type": "c64", "types": {"b": "f64"})", ""},
           {"a = b * 2 + c", R"("type": "i64", "semiring": "max_min")", ""},
           {"a = b", R"("types": {"b": "c64"})", "[b] 'b' is c64 and would lose its imaginary part"},
           {"a = b", R"("types": {"a": "i64"})", "[b] 'b' is f64 and would lose its fractional part"},
           {"a = b", R"("types": {"a": "bool"})", "would lose its fractional part"},
           {"a = 0.5", R"("type": "i32")", "[0.5] 0.5 would lose its fractional part"},
           {"a = 2147483648", R"("type": "i32")", "out of the range of i32"},
           {"a = 2", R"("type": "bool")", "out of the range of bool"},
           {"a = 1e39", R"("type": "c64")", "out of the range of c64"},
           {"a = 1e-50", R"("type": "f32")", "out of the range of f32"},
           {"a = b - c", R"("semiring": "min_plus")", "'-' needs the semiring plus_times"},
           {"a = min(b, c)", R"("semiring": "or_and")", "'min' needs the semiring plus_times"},
           {"a = max(b, c)", R"("type": "c128")", "'max' is not defined for c128"},
           {"a = b / c", R"("type": "bool")", "'/' is not defined for bool"},
           {"a = b", R"("type": "c128", "semiring": "or_and")", "semiring or_and is not defined for c128"},
           {"a = b", R"("type": "bool", "semiring": "max_min")", "semiring max_min is not defined for bool"}}) {
    const std::string verdict =
        verdictOn("(a += 0); (" + statement.substr(0, 2) + "+" + statement.substr(2) + ")", settings);
    CHECK_THAT(verdict, ContainsSubstring(said));
    CHECK(verdict.empty() == said.empty());
  }
}

TEST_CASE("whole literals are read exactly") {
  CHECK(wholeValue("9223372036854775807", Type::I64) == INT64_MAX);
  CHECK(wholeValue("9.007199254740993e15", Type::I64) == 9007199254740993);
  CHECK(wholeValue("0.0e99999999999", Type::I32) == 0);
  CHECK(wholeValue("01200e-2", Type::I32) == 12);
  CHECK(!wholeValue("9223372036854775808", Type::I64));
  CHECK(!wholeValue("1e99999999999", Type::I64));
  CHECK(!isWhole("1.00000000000000000001"));
}
