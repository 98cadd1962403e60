// Steps of a sequence that each walk one sparse operand walk it together, as the two halves of a symmetric product do:
//
//   (forall i j: y(i) += L(i,j) * x(j)); (forall j i: y(i) += L(j,i) * x(j) * (j != i))
//   forall i j: (y(i) += L(i,j) * x(j)); (y(j) += L(i,j) * x(i) * (i != j))
#pragma once

#include "lower/scope.hpp"

namespace cinch {

/// The stage with such steps of a dense result joined, and a note for each in `out`.
Program withStepsJoined(const Program &stage, ir::Block &out);

/// Where an innermost loop adds both to one entry of a dense result and to others, that entry's terms are summed in a
/// variable. The loop only adds, so it does not matter if the two meet.
void sumInVariables(const Scope &scope, ir::Block &code);

} // namespace cinch
