#include "notation/print.hpp"
#include "parse/expression.hpp"
#include "parse/refusal.hpp"
#include "support/catch.hpp"

using namespace cinch;

namespace {

Expr expr(const std::string &text) { return parseExpr(excerptOf("e", text)); }

Statement statement(const std::string &text) { return parseStatement(excerptOf("e", text)); }

std::string refusal(const std::string &text) {
  return refusalOf([&] { statement(text); });
}

} // namespace

TEST_CASE("operators bind as in mathematics") {
  const Expr a = makeAccess("a", {});
  const Expr b = makeAccess("b", {});
  const Expr c = makeAccess("c", {});
  CHECK(same(expr("a + b * c"), makeBinary(Op::Add, a, makeBinary(Op::Multiply, b, c))));
  CHECK(same(expr("a - b - c"), makeBinary(Op::Subtract, makeBinary(Op::Subtract, a, b), c)));
  CHECK(same(expr("a / b * c"), makeBinary(Op::Multiply, makeBinary(Op::Divide, a, b), c)));
  CHECK(same(expr("-a * b"), makeBinary(Op::Multiply, makeNegate(a), b)));
  CHECK(same(expr("+a() * (\tb\n+ c)"), makeBinary(Op::Multiply, a, makeBinary(Op::Add, b, c))));
  CHECK(same(expr("sum(k, max(int(k), a))"), makeSum("k", makeCall("max", {makeAccess("int", {"k"}), a}))));
}

TEST_CASE("conditions bind as in C") {
  const Expr a = makeAccess("a", {});
  const Expr b = makeAccess("b", {});
  CHECK(same(expr("a + b <= a * b"),
             makeCompare(Relation::LessEqual, makeBinary(Op::Add, a, b), makeBinary(Op::Multiply, a, b))));
  CHECK(same(expr("!a * b"), makeBinary(Op::Multiply, makeNot(a), b)));
  CHECK(same(expr("a!=!b"), makeCompare(Relation::NotEqual, a, makeNot(b))));
  CHECK_FALSE(same(expr("a < b"), expr("a > b")));
}

TEST_CASE("a new word with only bare names is a tensor") {
  for (const std::string text : {"sign(i)", "stored(i,j)", "maxof(i,j)", "log1p", "let(i)", "ascending(i)"})
    CHECK(expr(text)->op == Op::Access);
  CHECK(expr("sign(b(i))")->op == Op::Call);
  CHECK(expr("sign(t())")->op == Op::Call);
  CHECK(expr("stored(@i)")->op == Op::Stored);
  CHECK(expr("minof(j, B(i,j))")->op == Op::MinOf);
  for (const std::string text :
       {"let = a", "let(i) += a(i)", "let(p(i)) = a(i)", "ascending = a", "descending(i) = a(i)"}) {
    const auto equation = std::get<Equation>(statement(text).value);
    CHECK(toString(equation) == text);
    CHECK_FALSE(equation.temporary);
  }
}

TEST_CASE("statements come in a list, each with its attributes") {
  const std::vector<std::string> texts{"let m(i) = maxof(j, B(i,j))", "x(i) -= m(i) * (i < n)",
                                       "descending i: y(i) += y(i + 1) * @i", "let let(i) = sign(t())"};
  const std::vector<Statement> list =
      parseStatements(excerptOf("e", texts[0] + "; " + texts[1] + ";\n" + texts[2] + ";" + texts[3] + ";"));
  REQUIRE(list.size() == texts.size());
  for (std::size_t n = 0; n < list.size(); n++) CHECK(toString(std::get<Equation>(list[n].value)) == texts[n]);
  CHECK(std::get<Equation>(list[0].value).temporary);
  CHECK(std::get<Equation>(list[1].value).accumulates);
  CHECK(std::get<Equation>(list[1].value).rhs->op == Op::Negate);
  CHECK(std::get<Equation>(list[2].value).direction == Direction::Descending);

  const auto many = [](std::size_t count) {
    return refusalOf([&] { parseStatements(excerptOf("e", repeated("a = b;", count))); });
  };
  CHECK(many(64) == "accepted");
  CHECK_THAT(many(65), ContainsSubstring("too many statements: the limit is 64"));
}

TEST_CASE("a workspace's type and reduction are read with it") {
  const auto read = std::get<ConcreteStatement>(
      statement("let ascending i: (a(i) = w) where f32 (forall j: w min= B(i,j) * (j < i))").value);
  CHECK(read.temporary);
  CHECK(read.domains.at("w") == WorkspaceDomain{Type::F32, Reduction::Min});
  CHECK(as<Forall>(read.stmt)->loop.direction == Direction::Ascending);
}

TEST_CASE("literals are decimal") {
  CHECK(expr("010")->name == "10");
  CHECK(expr("00.5")->name == "0.5");
  for (const std::string literal : {"0", ".5", "2.", "1e-3", "2.5E+10", "9223372036854775807"})
    CHECK(expr(literal)->name == literal);
}

TEST_CASE("concrete index notation reads as it is printed") {
  const std::string text = GENERATE("forall i: (forall j: A(i,j) = w(j)) where (forall k j: w(j) += B(i,k) * C(k,j))",
                                    "(forall i: a(i) = b(i)); (forall i: a(i) += c(i)); (forall i: a(i) += d(i))",
                                    "((s = t + u) where (t = 1)) where ((u = 2); (u += 3))");
  const Statement plain = statement(text);
  CHECK(toString(std::get<ConcreteStatement>(plain.value).stmt) == text);
  CHECK_FALSE(std::get<ConcreteStatement>(plain.value).accumulates);

  const auto prefixed = std::get<ConcreteStatement>(statement("inputs C, B: accumulate: " + text).value);
  CHECK(prefixed.accumulates);
  REQUIRE(prefixed.inputs.size() == 2);
  CHECK(prefixed.inputs[0].text == "C");
}

TEST_CASE("an error has a place, the line, a caret and a remedy") {
  CHECK(refusal("A(i,j) = B(i,k C(k,j)") == "e:1:16: error: expected ',' or ')', found 'C'\n"
                                            "  A(i,j) = B(i,k C(k,j)\n"
                                            "                 ^\n"
                                            "  separate indices with ',' and close the access with ')'\n");
}

TEST_CASE("each slip in an expression is named") {
  const auto [text, place, words] = GENERATE(table<std::string, std::string, std::string>({
      {"", "1:1", "expected the result"},
      {"A(i,j) = ", "1:9", "expected an operand"},
      {"A(i,j)", "1:7", "expected '=' or '+='"},
      {"a = (b + c", "1:11", "close each '('"},
      {"a = b)", "1:6", "remove it"},
      {"a = 2 b", "1:7", "write an operator"},
      {"a = 2b", "1:5", "'2b' is not a number"},
      {"a = 0x10", "1:5", "'0x10' is not a number"},
      {"a = 1e999", "1:5", "out of range"},
      {"a = b = c", "1:7", "one left side"},
      {"a = b[i]", "1:6", "use parentheses"},
      {"a = b ** 2", "1:8", "pow(x, 2)"},
      {"a = b \u00d7 c", "1:7", "ASCII"},
      {"a(i) =\n  b(i,)", "2:7", "expected an index"},
      {"a(j) = B(:, j)", "1:10", "expected an index"},
      {"a(i) = 0 < i < 3", "1:14", "do not chain"},
      {"a(i) = (0 < i) && (i < 3)", "1:16", "multiply conditions"},
      {"a(i) = @2", "1:9", "before an index"},
      {"a(i) = max(B(i,j))", "1:8", "maxof(j, x)"},
      {"a(i) = maxof(B(i,j))", "1:15", "one index"},
      {"a(i) = stored(b(i), c(i))", "1:8", "one argument, not 2"},
      {"a(i) max= b(i)", "1:6", "maxof"},
      {"forall i: a max= b(i)", "1:13", "can only be added to"},
      {"(a = w) where ((w max= b); (w += c))", "1:31", "joined in two ways"},
      {"forall i: a(i) = maxof(j, B(i,j))", "1:18", "no 'maxof'"},
      {"ascending i j: a(i,j) = 1", "1:13", "one index"},
      {"a = pow(b)", "1:5", "two arguments, not 1"},
      {"a = sum(i, j, B(i,j))", "1:13", "one index"},
      {"max(i) = b(i)", "1:1", "'max' is reserved"},
      {"inputs(i) = b(i)", "1:1", "'inputs' is reserved"},
      {"a = b(where)", "1:7", "'where' is reserved"},
      {"forall i a(i) = b(i)", "1:11", "expected ':'"},
      {"forall i: a(i) = w where w = 1", "1:20", "own parentheses"},
      {"(a = w) where (w = v) where (v = 1)", "1:23", "own parentheses"},
      {"forall i: a(i) = sum(j, B(i,j))", "1:18", "no 'sum'"},
      {"accumulate: accumulate: a += b", "1:13", "twice"},
  }));
  CHECK_THAT(refusal(text), StartsWith("e:" + place + ": error: ") && ContainsSubstring(words));
}

TEST_CASE("each limit is exact") {
  const auto nested = [](std::size_t n) { return "a = " + repeated("(", n) + "b" + repeated(")", n); };
  CHECK(refusal(nested(256)) == "accepted");
  CHECK_THAT(refusal(nested(257)), ContainsSubstring("too deep: the limit is 256"));
  CHECK(refusal("a = b" + repeated(" + b", 255)) == "accepted");
  CHECK_THAT(refusal("a = b" + repeated(" + b", 256)), ContainsSubstring("too many accesses: the limit is 256"));
  CHECK(refusal("s = T(a,b,c,d,e,f,g,h)") == "accepted");
  CHECK_THAT(refusal("s = T(a,b,c,d,e,f,g,h,i)"), ContainsSubstring("the limit is 8"));

  std::string indices = "s = 1";
  for (int n = 0; n < 128; n++) indices += " * B(i" + std::to_string(n) + ",j" + std::to_string(n) + ")";
  CHECK(refusal(indices) == "accepted");
  CHECK_THAT(refusal(indices + " * c(k)"), ContainsSubstring("too many indices"));
  CHECK(refusal("s = b(i + 1)" + repeated(" * b(i + 1)", 254)) == "accepted");
  CHECK_THAT(refusal("s = b(i + 1)" + repeated(" * b(i + 1)", 255)),
             ContainsSubstring("too many indices and subscripts"));
}

TEST_CASE("no long input exhausts the stack, or floods the screen") {
  const auto [start, piece] = GENERATE(table<std::string, std::string>({{"a = ", "("},
                                                                        {"a = ", "-"},
                                                                        {"a = ", "abs("},
                                                                        {"a = ", "!"},
                                                                        {"a = ", "b("},
                                                                        {"a = ", "stored("},
                                                                        {"a = ", "(m := "},
                                                                        {"a = b(", "i+"},
                                                                        {"forall j: ", "ascending i:"},
                                                                        {"a = ", "sum(i,"},
                                                                        {"a = ", "1+"},
                                                                        {"a = ", "b*"},
                                                                        {"", "("},
                                                                        {"", "(a=1);"},
                                                                        {"", "forall i:"},
                                                                        {"forall ", "i "}}));
  const std::string message = refusal(start + repeated(piece, 50000));
  CHECK_THAT(message, ContainsSubstring("limit") && ContainsSubstring("...") && ContainsSubstring("^"));
  CHECK(message.size() < 500);
}
