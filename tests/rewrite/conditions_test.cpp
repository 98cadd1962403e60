// Subscripts, conditions and reductions on their way to concrete index notation, and under the directives.
#include "notation/dependence.hpp"
#include "notation/names.hpp"
#include "notation/notes.hpp"
#include "notation/print.hpp"
#include "support/catch.hpp"
#include "support/problem.hpp"

using namespace cinch;

namespace {

/// `settings` are members of the schedule file, with ' for ".
Schedule scheduleOf(const std::string &expression, std::string settings) {
  std::ranges::replace(settings, '\'', '"');
  return readSchedule(R"({"expression": ")" + expression + (settings.empty() ? "\"" : "\", ") + settings + "}");
}

Derivation derived(const std::string &expression, const std::string &settings = "") {
  return applyDirectives(scheduleOf(expression, settings));
}

/// The statement, or else the cause and the remedy.
std::string outcome(const std::string &expression, const std::string &settings = "") {
  try {
    const Program program = derived(expression, settings).program();
    return toString(program.stmt, program);
  } catch (const UserError &error) {
    return std::string(error.what()) + "; " + error.remedy;
  }
}

std::string notes(const std::string &expression, const std::string &settings = "'formats': {'B': 'csr'}") {
  const Script script = startRoutine(scheduleOf(expression, settings)).script;
  std::string all;
  for (const Note &note : notesOn(script.routine, script.equations)) all += note.text + "; " + note.advice + "\n";
  return all;
}

} // namespace

TEST_CASE("a subscript becomes an index of its product's nest") {
  CHECK(outcome("y(i) = x(i + k) * w(k)") == "forall i k i_x: y(i) += x(i_x) * w(k) * (i_x := i + k)");
  CHECK(outcome("A(i,j) = B(p(i), q(j))", "'formats': {'B': 'csr'}, 'types': {'p': 'i32', 'q': 'i32'}") ==
        "forall i i_B j j_B: A(i,j) += B(i_B,j_B) * (i_B := p(i)) * (j_B := q(j))");
  CHECK(outcome("A(2 * i + k, 2 * j + l) = B(i,j) * C(k,l)") ==
        "forall i k i_A j l j_A: A(i_A,j_A) += B(i,j) * C(k,l) * (i_A := 2 * i + k) * (j_A := 2 * j + l)");
  CHECK(outcome("y(i) = x(p(i + 1))", "'types': {'p': 'i32'}") ==
        "forall i i_p i_x: y(i) += x(i_x) * (i_p := i + 1) * (i_x := p(i_p))");
  CHECK(outcome("forall i k: y(i) += x(i + k) * w(k)") == "forall i k i_x: y(i) += x(i_x) * w(k) * (i_x := i + k)");
}

TEST_CASE("a subscript is found once for all that is missing without it") {
  CHECK(outcome("y(i) = abs(x(i + 1)) * (x(i + 1) > t)") ==
        "forall i i_x: y(i) += abs(x(i_x)) * (x(i_x) > t) * (i_x := i + 1)");
  CHECK(outcome("y(i) = x(i) - x(i + 1)") ==
        "forall i: (y(i) = x(i) - x_at) where (forall i_x: x_at += x(i_x) * (i_x := i + 1))");
  CHECK(outcome("y(i) = x(i) * !stored(x(i + 1))") ==
        "forall i: (y(i) = x(i) * !stored(x_at())) where (forall i_x: x_at += x(i_x) * (i_x := i + 1))");
}

TEST_CASE("maxof and minof get a workspace, which only their own kind shares") {
  CHECK(outcome("s = maxof(i, maxof(j, B(i,j)))") == "(s = max_i) where (forall i j: max_i max= B(i,j))");
  CHECK(outcome("s = maxof(i, -maxof(j, B(i,j)))") ==
        "(s = max_i) where (forall i: (max_i max= -max_j) where (forall j: max_j max= B(i,j)))");
  CHECK(outcome("y(i) = minof(k, x(i + k) * w(k))") ==
        "forall i: (y(i) = min_k) where (forall k i_x: min_k min= x(i_x) * w(k) * (i_x := i + k))");
}

TEST_CASE("a workspace in a condition has the compared type, and reads back with it") {
  const std::string types = "'types': {'n': 'i32', 'B': 'f32'}";
  const std::string cin = "forall i: (n(i) = (sum_j > 1)) where f32 (forall j: sum_j += B(i,j))";
  CHECK(outcome("n(i) = sum(j, B(i,j)) > 1", types) == cin);
  CHECK(outcome(cin, types) == cin);
  CHECK(outcome("y(i) = x(i + 1) > 2", "'semiring': 'or_and'") ==
        "forall i: (y(i) = (x_at > 2)) where plus_times (forall i_x: x_at += x(i_x) * (i_x := i + 1))");
}

TEST_CASE("a band is two bounds") {
  CHECK(outcome("A(i,j) = B(i,j) * (abs(i - j) <= 2)", "'semiring': 'min_plus'") ==
        "forall i j: A(i,j) = B(i,j) * ((i - j <= 2) * (i - j >= -2))");
  CHECK(outcome("A(i,j) = !(2 > abs(i - j))") == "forall i j: A(i,j) = !stored((i - j < 2) * (i - j > -2))");
}

TEST_CASE("each misuse of a subscript, a condition or a reduction is named, with its remedy") {
  const auto [expression, settings, cause,
              remedy] = GENERATE(table<std::string, std::string, std::string, std::string>({
      {"y(i) = max(j, B(i,j))", "", "does not reduce over 'j'", "maxof(j, B(i,j))"},
      {"y(i) = x(p(i))", "", "not an integer: 'p' is f64", R"({"p": "i32"})"},
      {"y(i) = x(i + 0.5)", "", "not an integer", "whole number"},
      {"y(i) = x(i * i)", "", "not affine", "x(p(i))"},
      {"y(i) = x(i * p(i))", "'types': {'p': 'i32'}", "not affine", "x(p(i))"},
      {"y(i / 2) = x(i)", "", "not affine", "integer tensor"},
      {"y(i) = sqr(x(i))", "", "not an integer", "did you mean 'sqrt'?"},
      {"y(i) = z(i) * x(i + k)", "", "index 'k' has no range", R"("types": {"k": "i64"})"},
      {"y(i) = B(i,j) > 0", "", "outside or inside the condition", "sum(j, B(i,j) > 0) or sum(j, B(i,j)) > 0"},
      {"y(i) = stored(B(i,j))", "", "ambiguous", "sum(j, stored(B(i,j)))"},
      {"s = maxof(j, B(i,j))", "", "outside or inside 'maxof'", "maxof(j, sum(i, B(i,j)))"},
      {"y(i) = x(i) * (x(i) < 1)", "'type': 'c64'", "'<' is not defined for c64", "== or !="},
      {"s = maxof(i, x(i))", "'type': 'c128'", "'maxof' is not defined for c128", "no order"},
      {"y(i) = x(i) * (x(i) - 1 > 0)", "'semiring': 'min_plus'", "'-' needs the semiring plus_times", "only indices"},
      {"forall i: y(i) = @j", "", "no loop binds index 'j'", "forall j"},
  }));
  INFO(expression);
  CHECK_THAT(outcome(expression, settings), ContainsSubstring(cause) && ContainsSubstring(remedy));
}

TEST_CASE("a directive's expression may have subscripts and conditions") {
  const std::string gather = "A(i,j) = B(p(i), k) * C(k,j) * (j < i)";
  const std::string settings = "'formats': {'B': 'csr', 'C': 'csr'}, 'types': {'p': 'i32'}, 'schedule': ";
  CHECK(outcome(gather, settings + "[{'workspace': 'C(k,j) * B(p(i), k)', 'over': ['j']}]") ==
        "forall i: (forall j: A(i,j) = w(j) * (j < i)) where (forall i_B k j: w(j) += B(i_B,k) * C(k,j) * (i_B := "
        "p(i)))");
  CHECK_THAT(outcome(gather, settings + "[{'workspace': '(i > j) * C(k,j)', 'over': ['j']}]"),
             ContainsSubstring("w(j) = C(k,j) * (j < i)"));
  CHECK_THAT(outcome(gather, settings + "[{'workspace': '(i < j) * C(k,j)'}]"),
             ContainsSubstring("not part of any assignment"));
  CHECK_THAT(outcome(gather, settings + "[{'workspace': 'p(i)'}]"),
             ContainsSubstring("(i_B := w) * (j < i)) where i32 (w = p(i))"));
  CHECK(outcome("y(i) = x(i + k) * v(k)", "'schedule': [{'reorder': ['k', 'i']}]") ==
        "forall k i i_x: y(i) += x(i_x) * v(k) * (i_x := i + k)");
  CHECK(outcome(gather, settings + "[{'reorder': ['j', 'i']}]") ==
        "forall j k i i_B: A(i,j) += B(i_B,k) * C(k,j) * (i_B := p(i)) * (j < i)");
}

TEST_CASE("no directive changes what a condition or a reduction means") {
  const auto under = [](const std::string &expression, const std::string &directive, const std::string &more = "") {
    return outcome(expression, more + "'schedule': [" + directive + "]");
  };
  const std::string largest = "y(i) = maxof(j, B(i,j) * z(i))";
  CHECK(under(largest, "{'workspace': 'B(i,j)'}") ==
        "forall i: (y(i) = max_j) where (forall j: (max_j max= w * z(i)) where (w = B(i,j)))");
  CHECK(under(largest, "{'workspace': 'B(i,j) * z(i)', 'over': ['i']}") ==
        "(forall i: y(i) = w(i)) where (forall i j: w(i) max= B(i,j) * z(i))");
  CHECK_THAT(under("s = maxof(i, x(i) + z(i))", "{'workspace': 'x(i)', 'over': ['i'], 'reuse': true}"),
             ContainsSubstring("cannot reuse 'max_i'"));
  CHECK(under("y(i) = x(i) > 0.5", "{'workspace': 'x(i)'}", "'types': {'y': 'i32'}, ") ==
        "forall i: (y(i) = (w > 0.5)) where f64 (w = x(i))");
  CHECK_THAT(under("y(i) = !(x(i) > 1)", "{'workspace': 'x(i) > 1'}"), ContainsSubstring("y(i) = !stored(w())"));
  CHECK_THAT(under("y(i) = max(x(i), 0)", "{'workspace': '0'}"), ContainsSubstring("not part of any assignment"));
  CHECK_THAT(under("A(i,j) = j < i + 1", "{'workspace': '@i + 1'}"), ContainsSubstring("not part of any assignment"));
}

TEST_CASE("the loop of a recurrence refuses what would change its order") {
  const std::string directive = GENERATE("{'reorder': ['j', 'i']}", "{'parallelize': 'i'}", "{'vectorize': 'i'}",
                                         "{'split': 'i', 'into': ['a', 'b'], 'by': 2}");
  CHECK_THAT(outcome("ascending i: X(i,j) = B(i,k) * X(k,j)", "'schedule': [" + directive + "]"),
             ContainsSubstring("it is a recurrence"));
}

TEST_CASE("a recurrence's result has the index of its steps") {
  const std::string expression = GENERATE("descending i: x(k) = B(i,j) * x(j)", "ascending i: s = B(i,j) * s",
                                          "ascending i: x(j) += B(i,j) * x(i) * (j > i)", "ascending i: x(k) = z(k)");
  CHECK_THAT(outcome(expression, "'auto': true"), ContainsSubstring("no subscript of the recurrence's result is 'i'"));
}

TEST_CASE("values decide a pattern only through a condition that reads them") {
  const auto cause = [](const std::string &expression, const std::string &settings = "") {
    const Program program = derived(expression, settings).start;
    const Expr condition = conditionOnValues(program, tensorsInSubscripts(program.stmt));
    return condition ? toString(condition) : "";
  };
  CHECK(cause("A(i,j) = B(i,j) * (B(i,j) > t)") == "B(i,j) > t");
  CHECK(cause("y(i) = maxof(j, B(i,j) * !z(j))") == "!z(j)");
  CHECK(cause("y(i) = sum(j, B(i,j)) > 2") == "sum_j > 2");
  CHECK(cause("y(i) = sum(j, stored(B(i,j))) > 2").empty());
  CHECK(cause("A(i,j) = B(i,j) / (1 + (B(i,j) > t))").empty());
  CHECK(cause("A(i,j) = B(p(i), j) * !stored(B(i,j)) * (j < i)", "'types': {'p': 'i32'}").empty());
  CHECK(scalarBounds(derived("A(i,j) = (j < i + n) * (B(i,j) > m)", "'type': 'i32'").start) ==
        std::set<std::string>{"n"});
}

TEST_CASE("a note names what fills a sparse pattern, and the spelling that keeps it") {
  const std::string sparse = "'formats': {'A': 'csr', 'B': 'csr'}";
  CHECK_THAT(notes("A(i,j) = exp(B(i,j))", sparse), ContainsSubstring("'exp'") &&
                                                        ContainsSubstring("result 'A' full") &&
                                                        ContainsSubstring("stored(B(i,j)) * exp(B(i,j))"));
  CHECK_THAT(notes("A(i,j) = 1 - B(i,j)"), ContainsSubstring("the literal 1") &&
                                               ContainsSubstring("loop over 'j' dense") &&
                                               ContainsSubstring("stored(B(i,j)) * (1 - B(i,j))"));
  CHECK_THAT(notes("y(i) = sum(j, exp(B(i,j) - m(i)))"), ContainsSubstring("stored(B(i,j)) * exp(B(i,j) - m(i))"));
  CHECK_THAT(notes("let P(i,j) = B(i,k) * B(k,j); A(i,j) = cos(P(i,j))", sparse),
             ContainsSubstring("stored(P(i,j)) * cos(P(i,j))"));
  CHECK_THAT(notes("forall i j: A(i,j) = pow(B(i,j), -1)", sparse), ContainsSubstring("'pow'"));
  CHECK(notes("let E(i,j) = B(i,j) * 2; A(i,j) = E(i,j) * exp(B(i,j))", sparse).empty());
  CHECK(notes("let m(i) = maxof(j, B(i,j)); A(i,j) = stored(B(i,j)) * exp(B(i,j) - m(i))", sparse).empty());
  CHECK(notes("A(i,j) = B(i,j) * exp(m(i))", "'formats': {'A': 'csr', 'B': 'csr', 'm': 's'}").empty());
  for (const std::string quiet : {"stored(B(i,j)) * exp(B(i,j))", "max(B(i,j), 0)", "B(i,j) / (1 + B(i,j))",
                                  "B(i,j) * exp(x(j))", "(i == j) * cos(B(i,j))"})
    CHECK(notes("A(i,j) = " + quiet, sparse).empty());
}

TEST_CASE("a note tells a scalar from an index, and a tensor from a function") {
  CHECK_THAT(notes("y(i) = B(i,j) * j"), ContainsSubstring("'j' is a scalar operand") && ContainsSubstring("@j"));
  CHECK_THAT(notes("y(i) = t * x(i) * sign(t)", ""),
             ContainsSubstring("'sign' is a tensor") && ContainsSubstring("t()"));
  CHECK_THAT(notes("t = B(i,j); y = sign(t)"), ContainsSubstring("'sign' is a tensor"));
  CHECK(notes("y(i) = B(i,j) * sign(j) * (j < i)").empty());
}
