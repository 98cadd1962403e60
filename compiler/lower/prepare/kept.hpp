// A sparse workspace in a plan. `_prepare` learns the pattern of each of its lives, and where the rows that are added
// to it land. `_execute` then only sums values into a packed array.
#pragma once

#include "lower/prepare/state.hpp"

namespace cinch {

struct KeptWorkspace {
  std::string name;
  Format levels;
  std::vector<Loop> outer; ///< around its `where`
  bool isLookedUp = false;
  /// Its consumer only copies it to a fiber of the sparse result, whose pattern it therefore has. These levels of its
  /// own are the result's dense ones below that.
  std::optional<Format> block;
  ir::Value field; ///< its `cinch_lives`
};

/// `scope.pass` says whether this is for `_prepare`.
void lowerKept(const KeptWorkspace &kept, const Where &where, const Scope &scope, ir::Block &out);

} // namespace cinch
