// What the rest of the compiler asks about a node: its pattern, its compared type and its affine form.
#include "notation/affine.hpp"
#include "notation/conditions.hpp"
#include "notation/names.hpp"
#include "notation/pattern.hpp"
#include "notation/print.hpp"
#include "programs.hpp"
#include "support/catch.hpp"

using namespace cinch;
using namespace cinch::test;

namespace {

/// A scalar or a vector of each type is named after it.
Program typed() {
  Program program;
  program.result = "f64";
  for (std::size_t n = 0; n < typeNames.size(); n++)
    program.tensors[std::string(typeNames.at(n))].type = static_cast<Type>(n);
  return program;
}

Expr bound(const std::string &text) { return bindToLoops(exprOf(text), {"i", "j", "m"}); }

std::string affine(const std::string &text) {
  const auto form = affineFormOf(bound(text), typed());
  if (!form) return "none";
  std::string shown;
  for (const AffineTerm &term : form->terms) shown += "[" + toString(term.coefficient.expr) + "]" + term.index + " ";
  return shown + "[" + toString(form->rest.expr) + "] " + std::string(symbolOf(form->relation)) + " 0";
}

} // namespace

TEST_CASE("a literal that keeps zero at zero keeps the other argument's pattern") {
  using enum PresenceRule::Kind;
  const auto [text, kind, arg] = GENERATE(table<std::string, PresenceRule::Kind, std::size_t>({
      {"pow(b, 2)", Only, 0},    {"pow(b, 0.5)", Only, 0},         {"pow(b, 0)", Always, 0}, {"pow(b, -1)", Always, 0},
      {"pow(2, b)", Always, 0},  {"pow(b, c)", Always, 0},         {"max(b, 0)", Only, 0},   {"max(-1, b)", Only, 1},
      {"max(b, 1)", Always, 0},  {"min(2, b)", Only, 1},           {"min(b, -0)", Only, 0},  {"min(b, -2)", Always, 0},
      {"max(b, c)", Any, 0},     {"max(b, 1 - 1)", Any, 0},        {"log1p(b(i))", Only, 0}, {"exp(b)", Always, 0},
      {"stored(b(i))", Only, 0}, {"!stored(b(i))", Complement, 0}, {"!b(i)", ByValue, 0},    {"b > 0", ByValue, 0},
  }));
  INFO(text);
  const PresenceRule rule = presenceRuleOf(exprOf(text));
  CHECK(rule.kind == kind);
  if (kind == Only) CHECK(rule.arg == arg);
}

TEST_CASE("a side drives a comparison that the semiring's zero fails") {
  const auto sides = [](const std::string &text, Semiring semiring) {
    std::string names;
    for (const Expr &side : storedSidesOf(exprOf(text), semiring)) names += side->name;
    return names;
  };
  CHECK(sides("b(i) > 0", Semiring::PlusTimes) == "b");
  CHECK(sides("-1 >= b(i)", Semiring::PlusTimes) == "b");
  CHECK(sides("b(i) < 5", Semiring::MinPlus) == "b");
  CHECK(sides("b(i) != c(i)", Semiring::MinPlus) == "bc");
  CHECK(sides("b(i) > t", Semiring::PlusTimes) == "bt");
  CHECK(sides("b(i) >= 0", Semiring::PlusTimes).empty());
  CHECK(sides("b(i) > 0", Semiring::MinPlus).empty());
  CHECK(sides("b(i) <= 2147483647", Semiring::MinPlus).empty());
  CHECK(sides("b(i) <= c(i)", Semiring::PlusTimes).empty());
}

TEST_CASE("a condition compares in the narrowest type that holds its operands") {
  const auto [text, type] = GENERATE(table<std::string, std::string>({
      {"f32(i) > f32", "f32"},
      {"f32(i) > -3", "f32"},
      {"f32(i) > 0.5", "f64"},
      {"f32(i) > 16777217", "f64"},
      {"f32(i) > i32(i)", "f64"},
      {"f32(i) > i", "f64"},
      {"i32(i) > 2", "i32"},
      {"i32(i) > 3000000000", "i64"},
      {"i32(i) > i32 * i32", "i64"},
      {"i32(i) / 2.0 > 1", "f64"},
      {"bool(i) + bool(j) > 1", "i32"},
      {"c64(i) == f64", "c128"},
      {"!f32(i)", "f32"},
      {"(f64(i) > 0) + (f64(j) > 0) == 2", "i32"},
      {"f32(i64(i)) > 0", "f32"},
  }));
  INFO(text);
  CHECK(nameOf(comparedType(bound(text), typed())) == type);
}

TEST_CASE("a condition on coordinates has an affine form") {
  CHECK(affine("j < i") == "[1]j [-1]i [0] < 0");
  CHECK(affine("2 * (i - 1) + i >= j * 3 - 4") == "[3]i [-3]j [2] >= 0");
  CHECK(affine("j <= i + i32") == "[1]j [-1]i [-i32] <= 0");
  CHECK(affine("i - i == 0") == "[0] == 0");
  CHECK(affine("m := i * i64 + j") == "[i64]i [1]j [-1]m [0] == 0");
  CHECK(affine("m := 4 - i32(j)") == "[-1]m [-i32(j) + 4] == 0");
  for (const std::string text :
       {"i * j < 3", "i < f64", "i < i32(j)", "i / 2 == j", "i < 9223372036854775807 + 1", "stored(@i)"})
    CHECK(affine(text) == "none");

  const AffineForm form = affineFormOf(bound("m := i + j + i32(j)"), typed()).value();
  CHECK(form.solvesFor("m"));
  CHECK(form.solvesFor("i"));
  CHECK_FALSE(form.solvesFor("j"));
}

TEST_CASE("a name in a subscript is a scalar if it has an integer type") {
  const auto scalarsOf = [](const std::string &text) {
    const Equation resolved = resolveNames(std::get<Equation>(parseStatement(excerptOf("<test>", text)).value), {"k"});
    return std::ranges::count(accessesOf(resolved.rhs), "k", &ExprNode::name) * 10 + indicesIn(resolved).count("k");
  };
  CHECK(scalarsOf("y(j) = B(k, j)") == 10);
  CHECK(scalarsOf("y(i) = k * x(i + k) * (i < k)") == 30);
  CHECK(scalarsOf("y(i) = k * x(p(k))") == 20);
  CHECK(scalarsOf("y(i) = A(i,k) * (i < k)") == 20);
  // Alone in its subscripts and also a value, it is two things.
  CHECK(scalarsOf("y(i) = k * A(i,k) * (i < k)") == 11);
}
