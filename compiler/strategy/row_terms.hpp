// Sees a workspace's producer as a sum of scaled rows, and says where each row comes from.
#pragma once

#include "strategy/strategy.hpp"

namespace cinch {

/// A `where`, and what is known at its place.
struct RowSite {
  const Program &program;
  const Strategies &chosen; ///< of the workspaces that it can read
  const Where &where;
  const Indices &outer; ///< the loops around it
};

/// A loop that no directive has touched.
bool isPlain(const Loop &loop);

/// Whether a `split` cuts some loop over `index` into tiles.
bool isTiled(const Program &program, const Index &index);

/// The right side of an assignment to `target`, inside a loop over `index`, as a sum of scaled rows.
std::vector<RowTerm> rowTermsOf(const Expr &rhs, const Index &index, const std::string &target, const Program &program,
                                const Strategies &chosen);

/// Fills in the terms and masks of a workspace with one level. Returns false, and says why in `strategy.obstacle`,
/// if some entries do not come as part of a row.
bool matchRows(const RowSite &site, Strategy &strategy);

/// The same for the first level of a workspace whose other levels are a block of the result.
bool matchBlockRows(const RowSite &site, Strategy &strategy);

/// Whether the consumer only copies the workspace to the result's last levels, in their order.
bool isCopiedToResult(const RowSite &site, const Strategy &strategy);

} // namespace cinch
