// Which form each loop takes.
#include "lower/loops/lattice.hpp"

#include "lower/statements.hpp"
#include "support/catch.hpp"
#include "support/one_stage.hpp"

#include <fmt/format.h>

using namespace cinch;
using Form = Lattice::Form;

namespace {

/// The forms of a perfect nest's loops, outermost first.
std::vector<Form> formsOf(const std::string &nest, const std::string &keys) {
  const Derivation derivation = derive(fmt::format(R"({{"expression": "{} ", "auto": false, {}}})", nest, keys));
  const Program &program = derivation.program();
  const Context context = contextFor(program);
  Scope scope(context, Pass::Fused);
  for (const std::string &operand : program.operands)
    scope.sources.emplace(operand, levelReader(operand, program.tensors.at(operand).format));
  std::vector<Form> forms;
  for (Stmt stmt = program.stmt; const auto *forall = as<Forall>(stmt); stmt = forall->body) {
    forms.push_back(latticeOf(*forall, scope).form);
    scope.coordinates.emplace(forall->loop.index, var::ofLoop(forall->loop.index));
    ir::Block searches;
    descend(forall->body, scope, searches);
  }
  return forms;
}

const std::string oneMatrix = R"("formats": {"B": "csr"})";
const std::string twoMatrices = R"("formats": {"B": "csr", "C": "csr"})";

} // namespace

TEST_CASE("the pattern rules choose the loop") {
  CHECK(formsOf("forall i j: s += B(i,j)", oneMatrix) == std::vector{Form::Dense, Form::Driven});
  CHECK(formsOf("forall i j: s += exp(B(i,j))", oneMatrix).back() == Form::Dense);
  CHECK(formsOf("forall i j: s += max(B(i,j), 0)", oneMatrix).back() == Form::Driven);
  CHECK(formsOf("forall i j: s += B(i,j) + C(i,j)", twoMatrices).back() == Form::Merged);
  CHECK(formsOf("forall i j: s += B(i,j) / C(i,j)", twoMatrices).back() == Form::Driven);
}

TEST_CASE("a filter or a complement never drives a loop, unless it needs a stored entry") {
  CHECK(formsOf("forall i j: s += B(i,j) * !stored(C(i,j))", twoMatrices).back() == Form::Driven);
  CHECK(formsOf("forall i j: s += (B(i,j) > 1)", oneMatrix).back() == Form::Driven);
  CHECK(formsOf("forall i j: s += (B(i,j) < 1)", oneMatrix).back() == Form::Dense);
}

TEST_CASE("a comparison that zero fails visits only stored entries") {
  CHECK(formsOf("forall i j: s += (B(i,j) != C(i,j))", twoMatrices).back() == Form::Merged);
  CHECK(formsOf("forall i j: s += (B(i,j) == C(i,j))", twoMatrices).back() == Form::Dense);
  CHECK(formsOf("forall i j: s += (B(i,j) > t(i))", oneMatrix).back() == Form::Merged);
  CHECK(formsOf("forall i j: s += B(i,j) * (B(i,j) > t(i))", oneMatrix).back() == Form::Driven);
  CHECK(formsOf("forall i j: s += B(i,j) * (B(i,j) > C(i,j))", twoMatrices).back() == Form::Driven);
}

TEST_CASE("conditions on coordinates narrow a loop") {
  CHECK(formsOf("forall i j: s += D(i,j) * (j < i)", R"("type": "f64")") == std::vector{Form::Dense, Form::Window});
  CHECK(formsOf("forall i j: s += B(i,j) * (i == j)", oneMatrix).back() == Form::Point);
  CHECK(formsOf("forall i j: s += B(i,j) + (i == j)", oneMatrix).back() == Form::Merged);
  CHECK(formsOf("forall i m k: y(i) += x(m) * w(k) * (m := i + k)", R"("formats": {"x": "s"})") ==
        std::vector{Form::Dense, Form::Driven, Form::Point});
  CHECK(formsOf("forall i m k: y(i) += x(m) * w(k) * (m := i + k)", R"("type": "f64")") ==
        std::vector{Form::Dense, Form::Window, Form::Point});
}
