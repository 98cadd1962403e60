// Which loops run in vector registers, or are unrolled, though no directive asks for it.
#pragma once

#include "lower/loops/lattice.hpp"

namespace cinch {

bool choosesVectors(const Stmt &loop, const Lattice &lattice, const Scope &scope);

/// Zero to leave the loop as it is.
std::int64_t chosenUnroll(const Stmt &loop, const Lattice &lattice, const Scope &scope);

} // namespace cinch
