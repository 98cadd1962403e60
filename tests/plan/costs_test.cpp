// Expressions whose plain loops do far more work than an expert's would.
#include "notation/print.hpp"
#include "rewrite/sites.hpp"
#include "support/catch.hpp"
#include "support/problem.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

using namespace cinch;

namespace {

/// `settings` are more members of the schedule file, with ' for ". The decisions must also pin the plan.
std::string planOf(const std::string &expression, const std::string &formats, std::string settings = "") {
  std::ranges::replace(settings, '\'', '"');
  const auto derived = [&](const std::vector<std::string> &directives, bool automatic) {
    Request request;
    request.file =
        Source{"schedule.json", fmt::format(R"({{{}{}"auto": {}, "schedule": [{}]}})", settings,
                                            settings.empty() ? "" : ", ", automatic, fmt::join(directives, ", "))};
    request.expression = expression;
    std::istringstream words(formats);
    for (std::string word; words >> word;) request.formats.push_back(word);
    return derive(readRequest(request));
  };
  const Derivation derivation = derived({}, true);
  std::vector<std::string> directives;
  directives.reserve(derivation.decisions.size());
  for (const Decision &decision : derivation.decisions) directives.push_back(toString(decision.directive));
  CHECK(describe(derived(directives, false).program()) == describe(derivation.program()));
  return describe(derivation.program());
}

auto has(const std::string &part) { return ContainsSubstring(part); }

constexpr const char *matrices = "A:csr B:csr C:csr";

} // namespace

TEST_CASE("a dense level under another is not taken for a large one") {
  for (const std::string format : {"dds", "sds", "csf"})
    CHECK_THAT(planOf("A(i,j) = P(e,a,i) * K(e,a,b) * P(e,b,j)", "A:csr P:" + format),
               has("forall i[threads]: (forall j: A(i,j) = w") && has("P_copy(e,a,i)") && !has("P_copy2"));
}

TEST_CASE("a quotient does not hide a sum that can be multiplied out or factored") {
  CHECK_THAT(planOf("y(i) = (B(i,j) - m(j)) * x(j) / d(j)", "B:csr"), has("y(i) += -t)") && has("x(j) / d(j)"));
  CHECK_THAT(planOf("Y(i,r) = (B(i,j) - m(j)) / s(j) * W(j,r)", "B:csr"), has("Y(i,r) += -w(r)"));
  CHECK_THAT(planOf("y(i) = X(i,r) * X(j,r) * v(j) / d(j)", ""), has("y(i) += X(i,r) * w2(r)"));
}

TEST_CASE("a quotient of two vectors is not worked out for each entry of a matrix") {
  CHECK_THAT(planOf("y(i) = A(i,j) * x(j) / d(j)", "A:csr"), has("w(j) = x(j) / d(j)"));
}

TEST_CASE("what every row would search is indexed once") {
  CHECK_THAT(planOf("y(i) = A(i,j) * x(j)", "A:csr x:s"), has("x_indexed(j) = x(j)"));
  CHECK_THAT(planOf("y(i) = A(i,j) * !stored(x(j))", "A:csr x:s"), has("x_indexed(j) = x(j)"));
  CHECK_THAT(planOf("A(i,j) = B(i,k) * C(k,j)", "A:csr B:coo C:coo"), has("C_rows(k,j) = C(k,j)") && !has("B_rows"));
}

TEST_CASE("blocks stay whole in a product with a transpose") {
  CHECK_THAT(planOf("A(i,j,a,c) = B(i,k,a,b) * C(j,k,c,b)", "A:dsdd B:dsdd C:dsdd"), has("C_copy: ssss:1,0,"));
}

TEST_CASE("a frontier reaches too few rows to repay an index") {
  CHECK_THAT(planOf("y(j) = x(i) * A(i,j) * !stored(seen(j))", "A:csr x:s y:s seen:s"), !has("_indexed"));
  CHECK_THAT(planOf("y(j) = x(i) * A(i,j)", "A:coo x:s y:s"), !has("A_rows"));
}

TEST_CASE("a denominator stays where it truncates, may be missing, or gains little by moving") {
  const std::string centred = "y(i) = (B(i,j) - m(j)) * x(j) / d(j)";
  CHECK_THAT(planOf(centred, "B:csr", "'type': 'i64'"), has("* x(j) / d(j)"));
  CHECK_THAT(planOf(centred, "B:csr d:s"), !has("(x(j) / d(j))") && !has("y(i) += -t)"));
  CHECK_THAT(planOf("Y(i,r) = A(i,j) * X(j,r) / d(i)", "A:csr"), has("Y(i,r) = w(r) / d(i)"));
}

TEST_CASE("an inner sum is computed once for each entry that needs it") {
  const std::string attention = "O(i,f) = sum(j, M(i,j) * exp(sum(d, Q(i,d) * K(j,d))) * V(j,f)) / z(i)";
  CHECK(planOf(attention, "M:csr") ==
        "inputs M, Q, K, V, z: forall i[threads]: (forall f: O(i,f) = w(f) / z(i)) where (forall j: (forall f: w(f) += "
        "t * V(j,f)) where ((t = M(i,j) * exp(sum_d)) where (forall d: sum_d += Q(i,d) * K(j,d))))");
  CHECK_THAT(planOf(attention, "M:csr V:dd:1,0"), has("(forall j: (forall f: w(f) += t * V_packed(j,f))"));
}

TEST_CASE("fixed sizes decide the end that a chain starts from") {
  const std::string layer = "Y(i,j) = A(i,k) * X(k,l) * W(l,j)";
  CHECK_THAT(planOf(layer, "A:csr", "'sizes': {'l': 512, 'j': 16}"), has("w(k,j) += X(k,l) * W(l,j)"));
  CHECK_THAT(planOf(layer, "A:csr", "'sizes': {'l': 16, 'j': 512}"), has("+= A(i,k) * X(k,l))"));
}

TEST_CASE("a dense operand is packed where a sparse loop picks its slices across the grain") {
  CHECK_THAT(planOf("Y(i,r) = A(i,j) * X(j,r)", "A:csr X:dd:1,0 Y:dd:1,0"),
             has("forall i[threads] j r: Y(i,r) += A(i,j) * X_packed(j,r)"));
  CHECK_THAT(planOf("A(i,j) = M(i,j) * X(i,r) * Y(r,j)", "A:csr M:csr"), has("[Y_packed: dd:1,0]"));
  CHECK_THAT(planOf("Y(i,s) = X(i,r) * W(r,s)", "W:dd:1,0"), !has("packed"));
  CHECK_THAT(planOf("y(r) = x(j) * X(j,r)", "x:s X:dd:1,0"), !has("packed"));
}

TEST_CASE("a call is computed once for each entry that it reads") {
  CHECK_THAT(planOf("y(i) = A(i,j) * exp(x(j))", "A:csr"), has("w(j) = exp(x(j))"));
  CHECK_THAT(planOf("y(j) = f(i) * A(i,j) * exp(x(j))", "A:csr f:s y:s"), !has("= exp(x(j))"));
}

TEST_CASE("the loops over blocks stay inside the sparse ones") {
  CHECK_THAT(
      planOf("A(i,j,a,c) = B(i,k,a,b) * C(k,j,b,c)", "A:dsdd B:dsdd C:dsdd", "'sizes': {'a': 3, 'b': 3, 'c': 3}"),
      has("forall k j a b c:"));
}

TEST_CASE("windows, shifts and gathered rows append to a sparse result") {
  const std::string scalars = "'types': {'top': 'i64', 'left': 'i64'}";
  for (const std::string formats : {"A:csr B:csr", "A:dcsr B:dcsr", "A:coo B:coo"})
    CHECK_THAT(planOf("A(i,j) = B(i + top, j + left)", formats, scalars), has("j_B j: A(i,j)") && !has("where"));
  CHECK_THAT(planOf("A(i,j) = B(2 * i, 3 * j + 1)", "A:csr B:csr"), has("j_B j: A(i,j)") && !has("where"));
  CHECK_THAT(planOf("A(i,j) = B(p(i), j)", "A:csr B:csr", "'types': {'p': 'i32'}"), has("i[threads] i_B j: A(i,j)"));
  CHECK_THAT(planOf("y(j) = B(2, j)", "B:csr y:s"), !has("where") && !has("threads"));
}

TEST_CASE("a subscript that may fall or repeat goes through a workspace") {
  CHECK_THAT(planOf("A(i,j) = B(i, 4 - j)", "A:csr B:csr"), has("A(i,j) = w(j)"));
  CHECK_THAT(planOf("A(i, j * n) = B(i,j)", "A:csr B:csr", "'types': {'n': 'i64'}"), has("A(i,j_A) = w(j_A)"));
  CHECK_THAT(planOf("A(i, j + k) = T(i,j,k)", "A:csr T:csf"), has("A(i,j_A) = w(j_A)"));
}

TEST_CASE("a convolution follows the stored entries") {
  CHECK_THAT(planOf("y(i) = x(i + k) * w(k)", "x:s"), has("forall i_x[threads]"));
  CHECK_THAT(planOf("Y(i,j) = X(2 * i + k, 2 * j + l) * W(k,l)", "X:csr Y:csr", "'sizes': {'k': 3, 'l': 3}"),
             has("Y(i,j) = w(j)") && has("j_X") && !has("w2"));
  CHECK_THAT(planOf("y(i) = x(i - 1) + x(i + 1)", "x:s y:s"), has("forall i_x i:") && has("forall i_x2 i:"));
  CHECK_THAT(planOf("Y(i,j) = X(i + k, j + l) * W(k,l)", ""), has("forall i[threads] k i_X l j j_X:"));
}

TEST_CASE("gathered columns come from the inverse, and dense gathers need nothing") {
  const std::string lists = "'types': {'p': 'i32', 'q': 'i32'}";
  CHECK_THAT(planOf("A(i,j) = B(p(i), q(j))", "A:csr B:csr", lists),
             has("forall i_B j_B j: w(j) +=") && has("(forall j j_B: q_inverse(j,j_B) = (j_B := q(j)))"));
  CHECK_THAT(planOf("y(e) = B(p(e), q(e))", "B:csr", lists), !has("where"));
  CHECK_THAT(planOf("Y(i,r) = w(i,k) * E(p(i,k), r)", "", "'types': {'p': 'i32'}"), has("i[threads] k i_E r: Y(i,r)"));
}

TEST_CASE("small elements are assembled by one sort, and large ones row by row") {
  const std::string assembly = "A(p(e,a), p(e,b)) = K(e,a,b)";
  CHECK_THAT(planOf(assembly, "A:csr", "'types': {'p': 'i32'}"), has("w(a_A,b_A) +=") && !has("p_inverse"));
  CHECK_THAT(planOf(assembly, "A:csr", "'types': {'p': 'i32'}, 'sizes': {'a': 27}"),
             has("w(b_A) +=") && has("p_inverse"));
}

TEST_CASE("the Kronecker product goes row by row") {
  CHECK_THAT(planOf("A(i * m + k, j * n + l) = B(i,j) * C(k,l)", matrices, "'types': {'m': 'i64', 'n': 'i64'}"),
             has("forall i_A[threads]: (forall j_A: A(i_A,j_A) = w(j_A)) where (forall i k j l j_A:"));
}

TEST_CASE("the identity and bands visit only their entries") {
  CHECK_THAT(planOf("A(i,j) = B(i,j) + s * (i == j)", "A:csr B:csr"), has("(forall j: w(j) += s * (i == j))"));
  CHECK_THAT(planOf("Y(i,r) = (A(i,j) + (i == j)) * X(j,r)", "A:csr"), has("Y(i,r) += (i == j) * X(j,r)"));
  CHECK_THAT(planOf("A(i,j) = X(i,r) * Y(j,r) * (abs(i - j) <= 2)", "A:csr"), has("forall i[threads] j r: A(i,j) +="));
}

TEST_CASE("a row's masks stay with its sum, and a mask for all rows is applied afterwards") {
  for (const std::string mask : {"stored(M(i,j))", "!stored(M(i,j))", "(M(i,j) > 0)", "M(i,j) * !stored(B(i,j))"})
    CHECK_THAT(planOf("A(i,j) = B(i,k) * C(k,j) * " + mask, "A:csr B:csr C:csr M:csr"),
               has("(forall k j: w(j) += B(i,k) * C(k,j) * " + mask + ")"));
  for (const std::string mask : {"x(j)", "!stored(x(j))"})
    CHECK_THAT(planOf("A(i,j) = B(i,k) * C(k,j) * " + mask, "A:csr B:csr C:csr x:s"), has("A(i,j) = w(j) * " + mask));
}

TEST_CASE("a greatest or least value is taken in storage order, and no factor leaves it") {
  CHECK_THAT(planOf("y(j) = minof(i, B(i,j) * x(i))", "B:csr"), has("(forall i j: w(j) min= B(i,j) * x(i))"));
  CHECK_THAT(planOf("y(i) = maxof(j, B(i,j) * x(i))", "B:csr"), has("max= B(i,j) * x(i)"));
  CHECK_THAT(planOf("y(i) = maxof(j, (B(i,j) - m(j)) * x(j))", "B:csr"), !has(";"));
}

TEST_CASE("threads take the first loop that is long enough to share") {
  CHECK_THAT(planOf("Y(c,i) = X(c,j) * A(i,j)", "A:csr", "'sizes': {'c': 1}"), has("i[threads]"));
  CHECK_THAT(planOf("y(j) = B(2, j) * x(j)", ""), !has("at_B[threads]"));
}
