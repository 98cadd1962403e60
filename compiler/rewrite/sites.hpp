// Finding one's way in a statement: loop nests, and the path to each assignment.
#pragma once

#include "notation/program.hpp"

#include <algorithm>
#include <functional>
#include <set>

namespace cinch {

inline bool contains(const Indices &indices, const Index &index) {
  return std::ranges::find(indices, index) != indices.end();
}

/// How many loops are outside the one over the index; all, if there is none.
inline std::size_t depthOf(const Index &index, const Indices &loops) {
  return static_cast<std::size_t>(std::ranges::find(loops, index) - loops.begin());
}

/// Loops directly inside one another, outermost first, and the first statement that is no loop.
struct Nest {
  std::vector<Loop> loops;
  Stmt body;
};

Nest nestOf(const Stmt &stmt);
Stmt toStmt(const Nest &nest);

/// The indices that the loops bind, which tile loops do not.
Indices indicesOf(const std::vector<Loop> &loops);

/// One move from a statement down to a child.
struct Turn {
  Stmt parent;
  std::size_t child = 0;

  /// The `where`, if the move is into that side of one.
  [[nodiscard]] const Where *intoConsumer() const { return child == 0 ? as<Where>(parent) : nullptr; }
  [[nodiscard]] const Where *intoProducer() const { return child == 1 ? as<Where>(parent) : nullptr; }

  /// The parent with another statement as that child.
  [[nodiscard]] Stmt with(const Stmt &replacement) const;
};

/// An assignment and the way to it from the root.
struct Site {
  std::vector<Turn> turns;
  Stmt stmt;
  std::size_t step = 1; ///< which of the assignments to its tensor this is

  [[nodiscard]] const Assign &assign() const { return *as<Assign>(stmt); }
  [[nodiscard]] const std::string &tensor() const { return assign().lhs->name; }

  /// The statement that the first `depth` turns lead to.
  [[nodiscard]] const Stmt &at(std::size_t depth) const { return depth < turns.size() ? turns[depth].parent : stmt; }

  /// The depth of the outermost of the loops directly around that statement; `depth` if there are none.
  [[nodiscard]] std::size_t nestAbove(std::size_t depth) const;

  /// The depth at which the assignment's tensor begins: that of its producer, or zero for the result.
  [[nodiscard]] std::size_t lifetime() const;

  /// The loops around the assignment, outermost first, or only those among the first `depth` turns.
  [[nodiscard]] std::vector<Loop> loops() const { return loopsAbove(turns.size()); }
  [[nodiscard]] std::vector<Loop> loopsAbove(std::size_t depth) const;

  /// The root, with `replacement` for the statement at `depth`.
  [[nodiscard]] Stmt replace(std::size_t depth, Stmt replacement) const;
};

/// The first assignment, in printed order, for which `wanted` holds.
std::optional<Site> findSite(const Stmt &root, const std::function<bool(const Site &)> &wanted);
std::optional<Site> findSite(const Stmt &root, const std::string &tensor, std::size_t step);
void forEachSite(const Stmt &root, const std::function<void(const Site &)> &visit);

/// The statement with `edit` applied to each assignment.
Stmt editAssignments(const Stmt &stmt, const std::function<Stmt(const Assign &)> &edit);

/// Whether any access or loop in the statement has the index.
bool mentions(const Stmt &stmt, const Index &index);

/// The result, then the workspaces in printed order.
std::vector<std::string> writtenTensors(const Stmt &stmt);

/// None for a workspace without a tensor format.
const Format &levelsOf(const Program &program, const std::string &tensor);

/// Every name of a tensor, a workspace or an index in the statement.
std::set<std::string> namesIn(const Stmt &stmt);

/// Whether a tensor, an index or a loop has the name.
bool isTaken(const Stmt &stmt, const std::string &name);

/// The first of `stem`, `stem2`, `stem3`... that is not taken.
std::string freshName(const Stmt &stmt, const std::string &stem);

} // namespace cinch
