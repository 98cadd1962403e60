// Concrete index notation (CIN), as immutable trees.
//
// Each statement writes one tensor, which starts empty. An assignment whose right side is missing does nothing.
// `=` is `+=` with the promise that no entry is written twice. `+=` joins by the reduction of the tensor's domain, and
// is printed as `max=` or `min=` where that is not the sum.
#pragma once

#include "notation/expr.hpp"

#include <cstdint>
#include <optional>
#include <variant>

namespace cinch {

/// How threads merge writes that collide.
enum class Combine { Private, Atomic };
enum class MergeBy { Step, Gallop };

/// The order of a recurrence's steps, each of which sees what the earlier ones wrote.
enum class Direction { None, Ascending, Descending };

/// A loop and how it runs. Nothing but `index` and `direction` bears on the answer.
struct Loop {
  Index index;
  /// What directives call the loop: `index`, unless `split` made it.
  std::string name;
  /// When positive, the loop steps over tiles of this many coordinates. It does not bind `index`: it narrows the
  /// loops over `index` inside it to one tile.
  std::int64_t tile = 0;
  std::optional<Combine> parallel;
  bool vectorize = false;
  std::int64_t unroll = 0;
  std::optional<MergeBy> merge;
  /// Nobody has chosen the loop's place in its nest yet, so the compiler may move it.
  bool provisional = false;
  /// The last directive that changed the loop, for errors.
  Span span;
  Direction direction = Direction::None;
};

struct StmtNode;
using Stmt = std::shared_ptr<const StmtNode>;

struct Assign {
  Expr lhs;
  Expr rhs;
  bool increments = false;
};

struct Forall {
  Loop loop;
  Stmt body;
};

/// The producer runs first. What it writes is a workspace, which lives until the consumer ends.
struct Where {
  Stmt consumer;
  Stmt producer;
};

/// Two or more steps that write the same tensor. All but the first increment it.
struct Sequence {
  std::vector<Stmt> steps;
};

struct StmtNode {
  std::variant<Assign, Forall, Where, Sequence> value;
};

/// Null when the statement is of another kind.
template <class Kind> const Kind *as(const Stmt &stmt) { return std::get_if<Kind>(&stmt->value); }

/// A plain loop over `index`.
Loop loopOver(const Index &index);

Stmt makeAssign(Expr lhs, Expr rhs, bool increments);
Stmt makeForall(Loop loop, Stmt body);
/// A nest of plain loops, outermost first; `body` itself when there are none.
Stmt makeForalls(const Indices &indices, Stmt body);
Stmt makeWhere(Stmt consumer, Stmt producer);
/// Flattens steps that are sequences. One step is returned as it is.
Stmt makeSequence(const std::vector<Stmt> &steps);

/// In printed order: a consumer comes before its producer.
std::vector<Stmt> childrenOf(const Stmt &stmt);
Stmt withChildren(const Stmt &stmt, const std::vector<Stmt> &children);

/// The statement and all inside it, parents first, in printed order.
std::vector<Stmt> statementsOf(const Stmt &stmt);

/// The left side of the first assignment to the one tensor that `stmt` modifies.
Expr writtenBy(const Stmt &stmt);

/// The accesses on both sides, in printed order, with repeats.
std::vector<Expr> accessesOf(const Stmt &stmt);

/// The accesses on right sides, in printed order, with repeats.
std::vector<Expr> readsOf(const Stmt &stmt);
bool reads(const Stmt &stmt, const std::string &tensor);

/// Whether either side has `index` without a loop inside `stmt` binding it.
bool uses(const Stmt &stmt, const Index &index);

} // namespace cinch
