// The factors of an assignment, and giving some of them a workspace.
#pragma once

#include "plan/draft.hpp"

namespace cinch {

struct Factor {
  Expr expr;
  /// The indices of the loops around the assignment that its value depends on, through workspaces too.
  std::set<Index> loops;
};

std::vector<Factor> factorsAt(const Site &site);
/// The same for any parts of the right side.
std::vector<Factor> partsAt(const Site &site, const std::vector<Expr> &parts);

/// Whether the factor stores only some coordinates of the index, or is the complement of one that does.
bool restricts(const Program &program, const Factor &factor, const Index &index);

struct Extraction {
  std::vector<Expr> factors;
  Indices over;
  std::size_t outside = 0; ///< how many of the loops that bind indices are to stay outside the workspace
  bool sparse = false;
  std::optional<Index> summed; ///< whose loop must leave the consumer
  bool masked = false;         ///< it pays only if lowering sums its rows under a mask
};

/// Commits the workspace if it lands no deeper than planned and leaves the user's loop directives their meaning.
bool extract(Draft &draft, const Site &site, const Extraction &extraction, const std::string &reason);

} // namespace cinch
