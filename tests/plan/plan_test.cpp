// The statements that the planner arrives at, and that its decisions can be pinned.
#include "notation/print.hpp"
#include "rewrite/rewrites.hpp"
#include "rewrite/sites.hpp"
#include "support/catch.hpp"
#include "support/problem.hpp"

#include <set>

using namespace cinch;
using test::Problem;

namespace {

constexpr const char *product = "A(i,j) = B(i,k) * C(k,j)";
constexpr const char *masked = "A(i,j) = M(i,j) * B(i,k) * C(k,j)";
constexpr const char *csr = "A:csr B:csr C:csr";

/// Also checks that the decisions, written into the schedule, give the same program without the planner.
Derivation planned(const Problem &problem) {
  Derivation derivation = derive(problem.schedule(true));
  Problem pinned = problem;
  for (const Decision &decision : derivation.decisions) {
    CHECK_FALSE(decision.reason.empty());
    pinned.directives += (pinned.directives.empty() ? "" : ", ") + toString(decision.directive);
  }
  CHECK(describe(derive(pinned.schedule(false)).program()) == describe(derivation.program()));
  return derivation;
}

std::string cin(const Problem &problem) { return toString(planned(problem).program().stmt); }
std::string shown(const Problem &problem) { return describe(planned(problem).program()); }

bool hasNote(const Problem &problem) { return std::ranges::any_of(planned(problem).decisions, &Decision::noteworthy); }

std::string refusal(const Problem &problem) {
  try {
    return "accepted as " + describe(derive(problem.schedule(false)).program());
  } catch (const UserError &error) {
    return std::string(error.what()) + "; " + error.remedy;
  }
}

std::vector<std::string> candidates(const Problem &problem) {
  const Program start = applyDirectives(problem.schedule(false)).program();
  std::vector<std::string> programs;
  for (const std::vector<Directive> &schedule : candidateSchedules(start)) {
    Program program = start;
    for (const Directive &directive : schedule) program = cinch::apply(program, directive);
    CHECK_NOTHROW(checkLowerable(program));
    programs.push_back(describe(program));
  }
  CHECK(programs.at(0) == shown(problem));
  CHECK(std::set(programs.begin(), programs.end()).size() == programs.size());
  CHECK(programs.size() <= 24);
  return programs;
}

bool anyHas(const std::vector<std::string> &programs, const std::string &part) {
  return std::ranges::any_of(programs, [&](const std::string &text) { return text.find(part) != std::string::npos; });
}

} // namespace

TEST_CASE("a sparse product is Gustavson's in any mode order") {
  CHECK(shown({product, csr}) ==
        "forall i[threads]: (forall j: A(i,j) = w(j)) where (forall k j: w(j) += B(i,k) * C(k,j))");
  CHECK(cin({product, "A:csc B:csc C:csc"}) ==
        "forall j: (forall i: A(i,j) = w(i)) where (forall k i: w(i) += B(i,k) * C(k,j))");
  CHECK(cin({product, "A:csr B:csr C:csc"}) ==
        "(forall i: (forall j: A(i,j) = w(j)) where (forall k j: w(j) += B(i,k) * C_copy(k,j))) where "
        "(forall j k: C_copy(k,j) = C(k,j))");
  CHECK_THAT(cin({"R(i,j) = A(k,i) * A(k,j)", "R:csr A:csr"}),
             ContainsSubstring("(forall k j: w(j) += A_copy(k,i) * A(k,j))"));
}

TEST_CASE("a triple product goes row by row") {
  CHECK(cin({"R(i,j) = A(i,k) * B(k,l) * C(l,j)", "R:csr A:csr B:csr C:csr"}) ==
        "forall i: ((forall j: R(i,j) = w2(j)) where (forall l j: w2(j) += w(l) * C(l,j))) where "
        "(forall k l: w(l) += A(i,k) * B(k,l))");
}

TEST_CASE("MTTKRP is factored for every mode, in the tensor's own order") {
  CHECK(cin({"A(i,j) = B(i,k,l) * C(l,j) * D(k,j)", "B:csf"}) ==
        "forall i k: (forall j: A(i,j) += w(j) * D(k,j)) where (forall l j: w(j) += B(i,k,l) * C(l,j))");
  CHECK(cin({"A(k,j) = B(i,k,l) * C(l,j) * D(i,j)", "B:csf"}) ==
        "forall i k: (forall j: A(k,j) += w(j) * D(i,j)) where (forall l j: w(j) += B(i,k,l) * C(l,j))");
  CHECK(cin({"A(l,j) = B(i,k,l) * C(i,j) * D(k,j)", "B:csf"}) ==
        "forall i k: (forall l j: A(l,j) += B(i,k,l) * w(j)) where (forall j: w(j) = C(i,j) * D(k,j))");
  CHECK(cin({"A(l,j) = B(i,k,l,m) * C(i,j) * D(k,j) * E(m,j)", "B:csf"}) ==
        "forall i k: (forall l: (forall j: A(l,j) += w(j) * w2(j)) where (forall m j: w(j) += B(i,k,l,m) * E(m,j))) "
        "where (forall j: w2(j) = C(i,j) * D(k,j))");
  CHECK(cin({"A(i,j) = B(i,k,l) * C(l,j) * D(k,j)", "A:csr B:csf C:csr D:csr"}) ==
        "forall i: (forall j: A(i,j) = w2(j)) where (forall k: (forall j: w2(j) += w(j) * D(k,j)) where "
        "(forall l j: w(j) += B(i,k,l) * C(l,j)))");
}

TEST_CASE("a chain is multiplied from its thin end") {
  CHECK(shown({"y(i) = A(i,j) * B(j,k) * x(k)", "A:csr B:csr"}) ==
        "(forall i[threads] j: y(i) += A(i,j) * w(j)) where (forall j[threads] k: w(j) += B(j,k) * x(k))");
  CHECK_THAT(cin({"R(i,j) = A(i,k) * B(k,l) * X(l,j)", "A:csr B:csr"}), ContainsSubstring("+= B(k,l) * X(l,j))"));
}

TEST_CASE("an inner sum leaves the loops that it does not depend on") {
  CHECK(cin({"P(i,j) = A(i,j) / sum(k, A(i,k))", "P:csr A:csr"}) ==
        "forall i: (forall j: P(i,j) = A(i,j) / t) where (forall k: t += A(i,k))");
  CHECK(cin({"A(i,j) = abs(sum(k, B(i,k) * C(k,j)))", csr}) ==
        "forall i: (forall j: A(i,j) = abs(w(j))) where (forall k j: w(j) += B(i,k) * C(k,j))");
  CHECK(cin({"Y(i,d) = G(i,j) * exp(sum(k, Q(i,k) * K(j,k))) * V(j,d)", "G:csr"}) ==
        "forall i j: (forall d: Y(i,d) += t * V(j,d)) where ((t = G(i,j) * exp(sum_k)) where "
        "(forall k: sum_k += Q(i,k) * K(j,k)))");
}

TEST_CASE("SDDMM has no dense intermediate") {
  CHECK(cin({"A(i,j) = B(i,j) * C(i,k) * D(k,j)", "A:csr B:csr D:dd:1,0"}) ==
        "forall i j: (A(i,j) = B(i,j) * t) where (forall k: t += C(i,k) * D(k,j))");
}

TEST_CASE("a masked product stores only under its mask") {
  CHECK(shown({masked, "A:csr M:csr B:csr C:csr"}) ==
        "forall i[threads]: (forall j: A(i,j) = w(j)) where (forall k j: w(j) += M(i,j) * B(i,k) * C(k,j))");
  CHECK(shown({masked, "A:csr M:csr B:csr C:csc"}) ==
        "forall i[threads] j: (A(i,j) = M(i,j) * t) where (forall k: t += B(i,k) * C(k,j))");
  CHECK(cin({"t = L(i,j) * L(i,k) * L(k,j)", "L:csr"}) ==
        "forall i: (forall j: t += w(j)) where (forall k j: w(j) += L(i,j) * L(i,k) * L(k,j))");
}

TEST_CASE("a range that is only stored sparsely gets no dense loop or level") {
  CHECK_THAT(shown({"R(i,j) = A(k,i) * A(k,j)", "R:dcsr A:dcsr"}), ContainsSubstring("[A_copy: dcsc]"));
  CHECK_THAT(shown({"R(i,j) = A(k,i) * A(k,j)", "R:csr A:dcsr"}), ContainsSubstring("[A_copy: csc]"));
  CHECK(cin({"s = x(i) * y(j)", "x:s y:s"}) == "(forall j: s += t * y(j)) where (forall i: t += x(i))");
  CHECK_FALSE(anyHas(candidates({product, "A:dcsr B:dcsr C:dcsr"}), "dense"));
}

TEST_CASE("simple kernels need no workspace and no copy") {
  CHECK(shown({"y(i) = A(i,j) * x(j)", "A:csr"}) == "forall i[threads] j: y(i) += A(i,j) * x(j)");
  CHECK(shown({"y(j) = A(i,j) * x(i)", "A:csr"}) == "forall i[threads] j: y(j) += A(i,j) * x(i)");
  CHECK(shown({"y(i) = A(i,j) * x(j)", "A:csc x:s"}) == "forall j[threads] i: y(i) += A(i,j) * x(j)");
  CHECK(cin({"y(i,a) = A(i,j,a,b) * x(j,b)", "A:dsdd"}) == "forall i j a b: y(i,a) += A(i,j,a,b) * x(j,b)");
  for (const std::string formats : {"B:csr", "B:dcsr", ""})
    CHECK(cin({product, formats}) == "forall i k j: A(i,j) += B(i,k) * C(k,j)");
}

TEST_CASE("a sparse vector is drained by one thread") {
  CHECK(shown({"y(j) = x(i) * A(i,j)", "y:s x:s A:csr"}) ==
        "(forall j: y(j) = w(j)) where (forall i j: w(j) += x(i) * A(i,j))");
}

TEST_CASE("two terms merge, and more add up in turn") {
  CHECK(cin({"A(i,j) = B(i,j) + C(i,j)", csr}) == "forall i j: A(i,j) = B(i,j) + C(i,j)");
  CHECK(cin({"A(i,j) = B(i,j) + C(i,j) - D(i,j)", "A:csr B:csr C:csr D:csr"}) ==
        "forall i: (forall j: A(i,j) = w(j)) where ((forall j: w(j) = B(i,j)); (forall j: w(j) += C(i,j)); "
        "(forall j: w(j) += -D(i,j)))");
  CHECK(
      cin({"A(i,j) = B(i,k) * C(k,j) + D(i,j)", "A:csr B:csr C:csr D:csr"}) ==
      "forall i: (forall j: A(i,j) = w(j)) where ((forall k j: w(j) += B(i,k) * C(k,j)); (forall j: w(j) += D(i,j)))");
  CHECK(cin({"A(i,j) = B(i,j) + C(i,j)", "B:csr C:csc"}) ==
        "(forall i j: A(i,j) = B(i,j)); (forall j i: A(i,j) += C(i,j))");
}

TEST_CASE("a sparse matrix plus an outer product is never formed") {
  CHECK(cin({"y(i) = (A(i,j) + u(i) * v(j)) * x(j)", "A:csr"}) ==
        "(forall i: (forall j: y(i) += A(i,j) * x(j)); (y(i) += u(i) * t)) where (forall j: t += v(j) * x(j))");
  CHECK(cin({"y(i) = M(i,j) * (u(i) + v(j))", "M:csr"}) == "forall i j: y(i) += M(i,j) * (u(i) + v(j))");
}

TEST_CASE("the user's directives stand") {
  const Problem innerProducts{product, csr, "{'reorder': ['i', 'j', 'k']}"};
  CHECK_THAT(cin(innerProducts), StartsWith("(forall i j k: A(i,j) += B(i,k) * C_copy(k,j))"));
  CHECK(hasNote(innerProducts));
  CHECK_FALSE(hasNote({product, "A:csr B:csr C:csc"}));
  CHECK(cin({"forall i j k: A(i,j) += B(i,k) * C(k,j)"}) == "forall i j k: A(i,j) += B(i,k) * C(k,j)");
  CHECK(shown({"A(i,j) = B(i,j) + C(i,j)", csr, "{'parallelize': 'j'}"}) ==
        "forall i: (forall j: A(i,j) = w(j)) where (forall j[threads]: w(j) = B(i,j) + C(i,j))");
}

TEST_CASE("without the planner, what cannot be lowered is refused with its remedy") {
  CHECK_THAT(refusal({product, csr}), ContainsSubstring("loop 'k' runs outside the loop over 'j'") &&
                                          ContainsSubstring(R"j({"workspace": "B(i,k) * C(k,j)", "over": ["j"])j"));
  CHECK_THAT(refusal({"y(i) = A(i,j) * x(j)", "A:csr", "{'reorder': ['j', 'i']}"}),
             ContainsSubstring("A(i,j) stores 'j' under 'i'") && ContainsSubstring(R"("format": "csc")"));
  const auto refused = [](const std::string &directives) {
    return refusal({"A(i,j) = B(i,j) + C(i,j)", csr, directives});
  };
  CHECK_THAT(refused("{'parallelize': 'j'}"), ContainsSubstring("parallel but not outermost"));
  CHECK_THAT(refused("{'vectorize': 'j'}"), ContainsSubstring("is vectorized"));
  CHECK_THAT(refused("{'workspace': 'B(i,j)', 'over': ['j'], 'reuse': true}"), ContainsSubstring("several steps"));
  CHECK_THAT(refused("{'split': 'j', 'into': ['a', 'b'], 'by': 2}, {'reorder': ['a', 'i']}"),
             ContainsSubstring("loop 'a' runs outside the loop over 'i'"));
  CHECK_THAT(refused("{'split': 'i', 'into': ['a', 'b'], 'by': 2}, {'parallelize': 'a'}"), StartsWith("accepted"));
  CHECK_THAT(refusal({"y(j) = A(i,j,i)", "A:csf"}), StartsWith("accepted"));
}

TEST_CASE("candidates cover the paper's variants") {
  const std::vector<std::string> products = candidates({product, csr});
  CHECK(anyHas(products, "[w: dense]"));
  CHECK(anyHas(products, "[w: hash]"));
  CHECK(anyHas(products, "forall i: "));
  CHECK_FALSE(anyHas(products, "j k"));
  const std::vector<std::string> sums = candidates({"A(i,j) = B(i,j) + C(i,j)", csr});
  CHECK(anyHas(sums, "= B(i,j) + C(i,j)"));
  CHECK(anyHas(sums, "w(j) += C(i,j)"));
  CHECK(anyHas(candidates({"A(i,j) = B(i,k,l) * C(l,j) * D(k,j)", "B:csf"}), "i k l j: A(i,j) +="));
  CHECK(anyHas(candidates({"y(j) = A(i,j) * x(i)", "A:csr"}), "atomic"));
  const std::vector<std::string> dots = candidates({"a(i) = B(i,j) * C(i,j)", "B:csr C:csr"});
  CHECK(anyHas(dots, "gallop"));
  CHECK(anyHas(dots, "w(j) = B(i,j)"));
}

TEST_CASE("a workspace is not moved again and again") {
  CHECK(planned({"A = (B(i,j) - C(i,j,l) * D(i,j)) * E(i,k)", "B:sd C:sds D:sd", "{'reorder': ['j', 'k', 'l', 'i']}"})
            .decisions.size() < 16);
}

TEST_CASE("a chain with far too many loop orders to try becomes one product at a time") {
  constexpr int length = 40;
  Problem chain{"y(i0) = x(i" + std::to_string(length) + ")"};
  for (int n = 0; n < length; n++) {
    const std::string name = "A" + std::to_string(n);
    chain.expression += " * " + name + "(i" + std::to_string(n) + ",i" + std::to_string(n + 1) + ")";
    chain.formats += name + (n % 3 == 0 ? ":csc " : ":csr ");
  }
  const Derivation derivation = derive(chain.schedule(true));
  CHECK(derivation.decisions.size() <= 4 * length);
  forEachSite(derivation.program().stmt, [](const Site &site) { CHECK(site.loops().size() <= 2); });
}
