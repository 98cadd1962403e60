// Asks early for the dense values that a sparse loop is going to read.
#pragma once

#include "lower/levels/readable.hpp"

namespace cinch {

/// At the top of an iteration of a loop over the positions of `driver`.
void prefetchRows(const Forall &forall, const Cursor &driver, const Scope &scope, ir::Block &out);

/// A dense matrix whose rows the coordinates of a level pick.
struct DenseRows {
  std::string tensor;
  ir::Value vals;
  Index along;
};

/// For one such matrix.
void prefetchRow(const DenseRows &rows, const Cursor &driver, const Scope &scope, ir::Block &out);

} // namespace cinch
