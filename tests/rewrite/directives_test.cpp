// What each directive makes of a statement, and what it refuses.
#include "notation/print.hpp"
#include "support/catch.hpp"
#include "support/problem.hpp"

using namespace cinch;
using test::Problem;

namespace {

constexpr const char *product = "A(i,j) = B(i,k) * C(k,j)";
constexpr const char *productPlus = "A(i,j) = B(i,k) * C(k,j) + D(i,j)";
constexpr const char *mttkrp = "A(i,j) = B(i,k,l) * C(l,j) * D(k,j)";
constexpr const char *csr = "B:csr C:csr";
constexpr const char *rowWorkspace = "{'workspace': 'B(i,k) * C(k,j)', 'over': ['j']}";

Program applied(const Problem &problem) { return applyDirectives(problem.schedule(false)).program(); }
std::string cin(const Problem &problem) { return toString(applied(problem).stmt); }

/// The cause and the remedy.
std::string refusal(const Problem &problem) {
  try {
    return "accepted as " + cin(problem);
  } catch (const UserError &error) {
    return std::string(error.what()) + "; " + error.remedy;
  }
}

std::string then(const std::string &first, const std::string &second) { return first + ", " + second; }

} // namespace

TEST_CASE("a product starts as one nest that follows the sparse operands") {
  CHECK(cin({product, csr}) == "forall i k j: A(i,j) += B(i,k) * C(k,j)");
  CHECK(cin({product, "B:csc C:csc"}) == "forall j k i: A(i,j) += B(i,k) * C(k,j)");
  CHECK(cin({product}) == "forall i j k: A(i,j) += B(i,k) * C(k,j)");
  CHECK(cin({"A(i,j) = B(i,j) + C(i,j)", "B:csc C:csr"}) == "forall i j: A(i,j) = B(i,j) + C(i,j)");
  CHECK(cin({"a(i) += b(i)"}) == "forall i: a(i) += b(i)");
}

TEST_CASE("every other sum starts as a where") {
  CHECK(cin({productPlus, csr}) == "forall i j: (A(i,j) = sum_k + D(i,j)) where (forall k: sum_k += B(i,k) * C(k,j))");
  CHECK(cin({"s = sum(k, b(k)) * sum(k, c(k))"}) ==
        "((s = sum_k * sum_k_2) where (forall k: sum_k += b(k))) where (forall k: sum_k_2 += c(k))");
}

TEST_CASE("reorder permutes the named loops among their places") {
  CHECK(cin({product, csr, "{'reorder': ['j', 'i']}"}) == "forall j k i: A(i,j) += B(i,k) * C(k,j)");
  CHECK_THAT(refusal({product, csr, "{'reorder': ['i', 'q']}"}), ContainsSubstring("there is no loop 'q'"));
  CHECK_THAT(refusal({product, csr, "{'reorder': ['i', 'i']}"}), ContainsSubstring("'i' appears twice"));
}

TEST_CASE("reorder crosses a where") {
  CHECK(cin({productPlus, csr, "{'reorder': ['i', 'k', 'j']}"}) ==
        "forall i: (forall j: A(i,j) = sum_k(j) + D(i,j)) where (forall k j: sum_k(j) += B(i,k) * C(k,j))");
  CHECK(cin({product, csr, then(rowWorkspace, "{'reorder': ['j', 'i']}")}) ==
        "forall j i: (A(i,j) = w(j)) where (forall k: w(j) += B(i,k) * C(k,j))");
  CHECK(cin({product, csr, then(rowWorkspace, "{'reorder': ['k', 'i']}")}) ==
        "forall k i: (forall j: A(i,j) += w(j)) where (forall j: w(j) = B(i,k) * C(k,j))");
  CHECK_THAT(refusal({productPlus, csr, then(rowWorkspace, "{'reorder': ['k', 'i']}")}),
             ContainsSubstring("loop 'k' cannot move outside loop 'i'") &&
                 ContainsSubstring("add 'i' to its \"over\""));
}

TEST_CASE("in and step narrow a directive") {
  const std::string sum = "A(i,j) = B(i,j) + C(i,j)";
  const std::string steps = "{'workspace': 'B(i,j)', 'over': ['i', 'j'], 'reuse': true}";
  CHECK(cin({sum, "", then(steps, "{'reorder': ['j', 'i'], 'in': 'A', 'step': 2}")}) ==
        "(forall i j: A(i,j) = B(i,j)); (forall j i: A(i,j) += C(i,j))");
  CHECK_THAT(refusal({sum, "", then(steps, "{'vectorize': 'j', 'step': 3}")}), ContainsSubstring("fewer than 3 steps"));
  CHECK_THAT(refusal({sum, "", "{'vectorize': 'j', 'in': 'B'}"}), ContainsSubstring("no statement writes 'B'"));
  CHECK_THAT(refusal({product, csr, then(rowWorkspace, "{'parallelize': 'i', 'in': 'w'}")}),
             ContainsSubstring("there is no loop 'i' that writes 'w'"));
}

TEST_CASE("workspace gives the paper's kernels") {
  CHECK(cin({product, csr, rowWorkspace}) ==
        "forall i: (forall j: A(i,j) = w(j)) where (forall k j: w(j) += B(i,k) * C(k,j))");
  CHECK(cin({product, "", "{'workspace': 'B(i,k) * C(k,j)', 'over': [], 'name': 't'}"}) ==
        "forall i j: (A(i,j) = t) where (forall k: t += B(i,k) * C(k,j))");
  CHECK(cin({mttkrp, "B:csf",
             "{'reorder': ['i', 'k', 'l', 'j']}, {'workspace': 'C(l,j) * B(i,k,l)', 'over': ['j']},"
             "{'workspace': 'w(j) * D(k,j)', 'over': ['j']}"}) ==
        "forall i: (forall j: A(i,j) = w2(j)) where (forall k: (forall j: w2(j) += w(j) * D(k,j)) where "
        "(forall l j: w(j) += B(i,k,l) * C(l,j)))");
}

TEST_CASE("workspace takes any factors or terms, with their signs") {
  CHECK(cin({"s = a * -b * c", "", "{'workspace': 'c * b'}"}) == "(s = -a * w) where (w = b * c)");
  CHECK(cin({"s = a - b + c - d", "", "{'workspace': 'b + d'}"}) == "(s = a - w + c) where (w = b + d)");
  CHECK(cin({"s = abs(a) + a", "", "{'workspace': 'a'}"}) == "(s = abs(w) + a) where (w = a)");
}

TEST_CASE("workspace reaches into and across inner sums") {
  CHECK(cin({productPlus, csr, rowWorkspace}) ==
        "forall i: (forall j: A(i,j) = w(j) + D(i,j)) where (forall j k: w(j) += B(i,k) * C(k,j))");
  CHECK(cin({productPlus, csr, "{'workspace': 'sum(k, B(i,k) * C(k,j)) + D(i,j)', 'over': ['j']}"}) ==
        "forall i: (forall j: A(i,j) = w(j)) where (forall j: (w(j) = sum_k + D(i,j)) where "
        "(forall k: sum_k += B(i,k) * C(k,j)))");
}

TEST_CASE("a sum stays outside a workspace whose consumer is not linear") {
  CHECK(cin({"a(i) = sum(j, B(i,j) + c(i))", "", "{'workspace': 'B(i,j)'}"}) ==
        "forall i j: (a(i) += w + c(i)) where (w = B(i,j))");
}

TEST_CASE("workspace moves its own loops inwards, unless the user placed them") {
  const std::string workspace = "{'workspace': 'B(i,k,l) * C(l,j)', 'over': ['j']}";
  CHECK(cin({mttkrp, "B:csf", workspace}) ==
        "forall i k: (forall j: A(i,j) += w(j) * D(k,j)) where (forall j l: w(j) += B(i,k,l) * C(l,j))");
  CHECK(cin({mttkrp, "B:csf", then("{'reorder': ['i', 'j', 'k', 'l']}", workspace)}) ==
        "forall i j k: (A(i,j) += w(j) * D(k,j)) where (forall l: w(j) += B(i,k,l) * C(l,j))");
}

TEST_CASE("inside keeps a loop outside the workspace") {
  CHECK(cin({"s = B(i,j)", "", "{'workspace': 'B(i,j)', 'over': ['j']}"}) ==
        "(forall j: s += w(j)) where (forall i j: w(j) += B(i,j))");
  CHECK(cin({"s = B(i,j)", "", "{'workspace': 'B(i,j)', 'over': ['j'], 'inside': 'i'}"}) ==
        "forall i: (forall j: s += w(j)) where (forall j: w(j) = B(i,j))");
  CHECK_THAT(refusal({"s = b(i)", "", "{'workspace': 'b(i)', 'inside': 'k'}"}),
             ContainsSubstring("no loop 'k' around"));
}

TEST_CASE("a copy reads its source in storage order") {
  CHECK(cin({"y(i) = A(i,j) * x(j)", "A:csr",
             "{'reorder': ['j', 'i']}, {'workspace': 'A(i,j)', 'over': ['i', 'j'], 'format': 'csc'}"}) ==
        "(forall j i: y(i) += w(i,j) * x(j)) where (forall i j: w(i,j) = A(i,j))");
}

TEST_CASE("a workspace for the left side takes all its writes") {
  CHECK(cin({"forall i: (forall j: A(i,j) = B(i,j)); (forall k: A(i,k) += C(i,k))", "",
             "{'workspace': 'A(i,j)', 'over': ['j']}"}) ==
        "forall i: (forall j: A(i,j) = w(j)) where ((forall j: w(j) = B(i,j)); (forall k: w(k) += C(i,k)))");
  CHECK_THAT(refusal({product, csr, "{'workspace': 'A(i,j)', 'over': []}"}), ContainsSubstring("add 'j' to \"over\""));
  CHECK_THAT(refusal({product, csr, "{'workspace': 'A(i,j)', 'over': ['k']}"}),
             ContainsSubstring("'k' does not index A(i,j)"));
}

TEST_CASE("workspace refuses with the precondition that failed") {
  const auto refused = [](const std::string &keys) { return refusal({productPlus, csr, "{" + keys + "}"}); };
  CHECK_THAT(refused("'workspace': 'B(i,j)'"), ContainsSubstring("B(i,j) is not part of any assignment"));
  CHECK_THAT(refused("'workspace': 'D(i,j)', 'over': ['k']"), ContainsSubstring("'k' is not an index bound around"));
  CHECK_THAT(refused("'workspace': 'D(i,j)', 'over': ['j', 'j']"), ContainsSubstring("'j' appears twice"));
  CHECK_THAT(refused("'workspace': 'D(i,j)', 'name': 'C'"), ContainsSubstring("'C' is already in use"));
  CHECK_THAT(refused("'workspace': 'D(i,j)', 'over': ['j'], 'format': 'csr'"), ContainsSubstring("has order 1"));
  CHECK_THAT(refused("'workspace': 'D(i,j)', 'over': ['j'], 'format': 's', 'inside': 'j'"),
             ContainsSubstring("so it is built whole"));
}

TEST_CASE("reuse adds terms to the left side in steps") {
  const std::string sum = "a(i) = b(i) - c(i) + d(i)";
  CHECK(cin({sum, "", "{'workspace': 'c(i)', 'over': ['i'], 'reuse': true}"}) ==
        "(forall i: a(i) = -c(i)); (forall i: a(i) += b(i) + d(i))");
  CHECK(cin({sum, "", "{'workspace': 'b(i) - c(i) + d(i)', 'reuse': true}"}) ==
        "forall i: (a(i) = b(i)); (a(i) += -c(i)); (a(i) += d(i))");
  CHECK(cin({productPlus, csr, "{'workspace': 'B(i,k) * C(k,j)', 'over': ['j'], 'reuse': true}"}) ==
        "forall i: (forall j k: A(i,j) += B(i,k) * C(k,j)); (forall j: A(i,j) += D(i,j))");
  CHECK_THAT(refusal({mttkrp, "", "{'workspace': 'B(i,k,l) * C(l,j)', 'over': ['j'], 'reuse': true}"}),
             ContainsSubstring("cannot reuse 'A'") && ContainsSubstring("drop \"reuse\""));
  CHECK_THAT(refusal({"forall i: (a(i) = t + t * b(i)) where (t = c(i))", "",
                      "{'workspace': 't', 'over': ['i'], 'reuse': true}"}),
             ContainsSubstring("the steps share the 'where' of 't'"));
}

TEST_CASE("distribute multiplies out a factor") {
  CHECK(cin({"s = -a * (b - c) * d", "", "{'distribute': 'b - c'}"}) == "s = -a * b * d + a * c * d");
  CHECK(cin({"s = (b - c) * abs(sum(i, x(i)))", "", "{'distribute': 'b - c'}"}) ==
        "((s = b * abs(sum_i) - c * abs(sum_i2)) where (forall i: sum_i2 += x(i))) where (forall i: sum_i += x(i))");
  CHECK_THAT(refusal({"s = a * abs(b - c)", "", "{'distribute': 'b - c'}"}), ContainsSubstring("not a sum of terms"));
}

TEST_CASE("divide moves a denominator onto one factor") {
  CHECK(cin({"s = a * b * c / d", "", "{'divide': 'b', 'by': 'd'}"}) == "s = a * (b / d) * c");
  CHECK(cin({"s = e - (a - b) / d * c", "", "{'divide': '1', 'by': 'd'}"}) == "s = e - (a - b) * c * (1 / d)");
  CHECK(cin({"y(j) = A(j,k) * x(k) / d(j)", "", "{'divide': '1', 'by': 'd(j)'}"}) ==
        "forall j k: y(j) += A(j,k) * x(k) * (1 / d(j))");
  CHECK_THAT(refusal({"s = abs(a * b) / d", "", "{'divide': 'b', 'by': 'd'}"}), ContainsSubstring("no product has"));
  CHECK_THAT(refusal({"y(j) = A(j,k) * x(k) / d(j)", "d:s", "{'divide': '1', 'by': 'd(j)'}"}),
             ContainsSubstring("'d' is sparse"));
  CHECK_THAT(refusal({"s = a / (b / d)", "", "{'divide': 'a', 'by': 'd'}"}), ContainsSubstring("no product has"));
}

TEST_CASE("split puts a tile loop around a loop, where it must stay") {
  const std::string split = "{'split': 'j', 'into': ['j0', 'j1'], 'by': 4}";
  CHECK(describe(applied({product, csr, then(split, "{'reorder': ['j0', 'k']}")})) ==
        "forall i j0[tiles of 4 j] k j1[j in a tile]: A(i,j) += B(i,k) * C(k,j)");
  CHECK_THAT(
      describe(applied(
          {product, csr, then(split, "{'reorder': ['j0', 'k']}, {'workspace': 'B(i,k) * C(k,j)', 'over': ['j1']}")})),
      StartsWith("forall i j0[tiles of 4 j]: (forall j1"));
  CHECK_THAT(refusal({product, csr, then(split, "{'reorder': ['j1', 'j0']}")}), ContainsSubstring("must stay outside"));
  CHECK_THAT(refusal({product, csr, "{'split': 'j', 'into': ['j0'], 'by': 4}"}), ContainsSubstring("splits into two"));
  CHECK_THAT(refusal({product, csr, "{'split': 'j', 'into': ['k', 'j1'], 'by': 4}"}), ContainsSubstring("in use"));
  CHECK_THAT(refusal({product, csr, "{'split': 'j', 'into': ['a', 'b'], 'by': 3000000000}"}),
             ContainsSubstring("a tile holds at most"));
}

TEST_CASE("loop directives mark every loop of the name, and later rewrites keep the marks") {
  CHECK(
      describe(applied(
          {product, csr, then("{'parallelize': 'i', 'combine': 'atomic'}, {'unroll': 'j', 'by': 2}", rowWorkspace)})) ==
      "forall i[threads, atomic]: (forall j[unroll 2]: A(i,j) = w(j)) where "
      "(forall k j[unroll 2]: w(j) += B(i,k) * C(k,j))");
  const std::string gallop = "{'merge': 'j', 'by': 'gallop'}";
  const std::string row = "{'workspace': 'b(j) * c(j)', 'over': ['j']}";
  for (const std::string &directives : {then(gallop, row), then(row, gallop)})
    CHECK(describe(applied({"a(j) = b(j) * c(j)", "", directives})) ==
          "(forall j: a(j) = w(j)) where (forall j[gallop]: w(j) = b(j) * c(j))");
}

TEST_CASE("loop directives refuse with the precondition that failed") {
  const auto refused = [](const std::string &directives) { return refusal({product, csr, directives}); };
  CHECK_THAT(refused("{'vectorize': 'k'}"), ContainsSubstring("must be innermost"));
  CHECK_THAT(refused("{'vectorize': 'j'}, {'reorder': ['j', 'k']}"), ContainsSubstring("must be innermost"));
  CHECK_THAT(refused("{'parallelize': 'i'}, {'parallelize': 'j'}"), ContainsSubstring("parallel loops do not nest"));
  CHECK_THAT(refused("{'merge': 'j', 'by': 'step'}"), ContainsSubstring("intersects nothing"));
  CHECK_THAT(refused("{'unroll': 'j', 'by': 1000}"), ContainsSubstring("at most 256"));
}
