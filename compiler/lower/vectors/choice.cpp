#include "lower/vectors/choice.hpp"

#include "lower/target.hpp"

namespace cinch {
namespace {

bool sumsInVariable(const Stmt &loop, const Scope &scope) {
  return as<Forall>(loop)->loop.tile == 0 && as<Assign>(as<Forall>(loop)->body) && scope.target->variable();
}

} // namespace

bool choosesVectors(const Stmt &loop, const Lattice &lattice, const Scope &scope) {
  return as<Forall>(loop)->loop.unroll == 0 && lattice.cursors.empty() && sumsInVariable(loop, scope);
}

std::int64_t chosenUnroll(const Stmt &loop, const Lattice &lattice, const Scope &scope) {
  // A sum along a compressed row does so little a step that the loop's own instructions show.
  return lattice.form == Lattice::Form::Driven && lattice.cursors.size() == 1 && sumsInVariable(loop, scope) ? 4 : 0;
}

} // namespace cinch
