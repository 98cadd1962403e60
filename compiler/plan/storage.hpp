// What a tensor's format asks of the loops around an access to it.
#pragma once

#include "notation/program.hpp"

#include <set>

namespace cinch {

/// An index of an access. One that repeats, on a diagonal, stands at its first level and is sparse if any of them is.
struct StoredIndex {
  Index index;
  bool sparse = false;
};

/// In level order. Empty for a workspace without a tensor format, which takes any order.
std::vector<StoredIndex> storedIndices(const Program &program, const Expr &access);

/// Whether the access stores only some coordinates of the index.
bool isSparseIn(const Program &program, const Expr &access, const Index &index);

/// The indices down to the last level that is not dense, in level order.
Indices structureOf(const Program &program, const Expr &access);

/// The indices whose range some operand or the result has in a dense level. Any other range may be too large to loop
/// over or to allocate.
std::set<Index> denselyStored(const Program &program);

} // namespace cinch
