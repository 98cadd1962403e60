// How each workspace is stored. This is decided here, once, from the shape of the loops that write and read it.
#pragma once

#include "notation/ranges.hpp"

namespace cinch {

/// A right side that is `scale * row`, perhaps times a row that masks the whole workspace.
struct RowTerm {
  Expr row;
  Expr scale; ///< null for one
  bool negated = false;
};

struct Strategy {
  enum class Kind {
    Scalar, ///< a variable
    Array,  ///< dense values, stored all or none
    Marked, ///< dense values, each with a mark
    RowSum, ///< a sum of scaled compressed rows
    Table   ///< a list of entries, found through an array or a hash table
  };

  Kind kind = Kind::Table;
  /// The modes that vary during the workspace's life, in the order that the consumer reads them.
  Format levels;
  WorkspaceFormat::Kind asked = WorkspaceFormat::Kind::Auto;
  bool insideLoop = false;  ///< it is filled more than once a call
  bool lookedUp = false;    ///< another operand drives the loops that read it
  bool writtenOnce = false; ///< no entry is written twice

  // Of a row sum:
  std::map<const ExprNode *, RowTerm> terms; ///< by right side
  Expr mask;                                 ///< null for none
  bool reusesRows = false;                   ///< an enclosing loop visits its rows again
  std::optional<std::size_t> rows = 0;       ///< how many it gets at most; none if a loop adds them
  bool feedsResult = false;                  ///< its consumer only copies it to a sparse result's last level

  /// Entries that are new for sure, and that nobody looks up, need no index.
  [[nodiscard]] bool onlyAppends() const {
    return writtenOnce && !lookedUp && (asked == WorkspaceFormat::Kind::Auto || asked == WorkspaceFormat::Kind::Levels);
  }
};

using Strategies = std::map<std::string, Strategy>;

Strategies chooseStrategies(const Program &program, const Ranges &ranges);

/// The assignments inside `stmt` to the tensor that it modifies.
std::vector<const Assign *> writesOf(const Stmt &stmt);

/// The index that all those assignments have at `mode`, if they agree.
std::optional<Index> writtenIndex(const Stmt &stmt, std::size_t mode);

} // namespace cinch
