// How each workspace is stored. This is decided here, once, from the shape of the loops that write and read it.
#pragma once

#include "notation/ranges.hpp"

#include <set>

namespace cinch {

/// A part of a right side that is `scale * row`.
struct RowTerm {
  enum class Source {
    Stored, ///< an access, whose own arrays are added
    Staged, ///< the ordinary loop writes it to scratch first
    Kept    ///< the same, but only once for each coordinate of `key`
  };

  Expr row;   ///< null for all that its loop writes
  Expr scale; ///< null for one
  bool negated = false;
  Source source = Source::Staged;
  bool recurs = false;     ///< an enclosing loop comes to the same rows again
  bool isNumbered = false; ///< the accumulator keeps what it learns of each of these stored rows
  Index key;
  Indices inner; ///< the dense loops over a stored row's blocks
};

struct Strategy {
  enum class Kind {
    Scalar, ///< a variable
    Array,  ///< dense values, stored all or none
    Marked, ///< dense values, each with a mark
    List,   ///< a row that one loop writes in order
    RowSum, ///< a sum of scaled rows, or of single entries if it has no `terms`
    Blocks, ///< a sum of rows of dense blocks, made in the result
    Table   ///< a list of entries, found through an array or a hash table
  };

  Kind kind = Kind::Table;
  Stmt producer;
  /// The modes that vary during the workspace's life, in the order that the consumer reads them.
  Format levels;
  WorkspaceFormat::Kind asked = WorkspaceFormat::Kind::Auto;
  bool insideLoop = false;  ///< it is filled more than once a call
  bool lookedUp = false;    ///< another operand drives the loops that read it
  bool writtenOnce = false; ///< no entry is written twice
  bool feedsResult = false; ///< its consumer only copies it to a sparse result's last levels
  std::string obstacle;     ///< what keeps it from taking whole rows

  // Of a sum of rows:
  std::map<const StmtNode *, std::vector<RowTerm>> terms; ///< by the loop over the row
  std::vector<Expr> masks;      ///< factors of every term, whose product holds the only columns that count
  std::vector<Expr> exclusions; ///< or else complements, each of which drops some columns
  Expr storedMask;              ///< the access that holds those columns as they are; null if they are staged

  Expr onlyDriver; ///< of a row that is looked up: the operand's row, fixed for its life, that all reads follow

  /// Of a list with just the coordinates of an operand's row: that operand, as its producer reads it. The list keeps
  /// only values, and is missing as a whole if the range of one of `sums` is empty.
  Expr shadowed;
  std::set<Index> sums;

  Expr transposed; ///< of a table that is just this matrix, of values or dense blocks, with two levels swapped

  [[nodiscard]] bool isMasked() const { return !masks.empty() || !exclusions.empty(); }
  /// Whether neither the schedule nor the consumer asks for an index.
  [[nodiscard]] bool isFree() const {
    return !lookedUp && (asked == WorkspaceFormat::Kind::Auto || asked == WorkspaceFormat::Kind::Levels);
  }
  /// Entries that are new for sure, and that nobody looks up, need no index.
  [[nodiscard]] bool onlyAppends() const { return writtenOnce && isFree(); }
  /// Nor do those that are sorted only once, as the sort brings repeats together.
  [[nodiscard]] bool listsRepeats() const { return !writtenOnce && !insideLoop && isFree(); }
  /// Whether its consumer walks it as it would an operand's levels.
  [[nodiscard]] bool isWalked() const {
    return (kind == Kind::List && !shadowed) || kind == Kind::RowSum || (kind == Kind::Table && !lookedUp);
  }
};

/// For `explain`: what follows the workspace's name.
std::string describe(const Strategy &strategy);

using Strategies = std::map<std::string, Strategy>;

Strategies chooseStrategies(const Program &program, const Ranges &ranges);

/// The assignments inside `stmt` to the tensor that it modifies.
std::vector<const Assign *> writesOf(const Stmt &stmt);

/// The index that all those assignments have at `mode`, if they agree.
std::optional<Index> writtenIndex(const Stmt &stmt, std::size_t mode);

} // namespace cinch
