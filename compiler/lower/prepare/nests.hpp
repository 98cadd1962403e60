// Looking at statements and editing them, as the steps of a plan are cut out of a routine.
#pragma once

#include "notation/program.hpp"

#include <functional>

namespace cinch {

/// Loops directly inside one another, outermost first, and what the last of them runs.
struct PerfectNest {
  std::vector<Loop> loops;
  Stmt body;

  [[nodiscard]] Indices indices() const;
  [[nodiscard]] bool hasTiles() const;
  [[nodiscard]] Stmt statement() const;
};

PerfectNest perfectNestOf(Stmt stmt);

bool holds(const Indices &indices, const Index &index);
bool areDistinct(const Indices &indices);

/// Calls `visit` on each statement, parents first, with the loops around it.
void forEachWithLoops(const Stmt &stmt, const std::function<void(const Stmt &, const std::vector<Loop> &)> &visit);

/// Rebuilds the statement from its leaves up.
Stmt mapStatements(const Stmt &stmt, const std::function<Stmt(const Stmt &)> &change);
Stmt replaced(const Stmt &whole, const Stmt &part, const Stmt &by);
/// Changes the accesses to `tensor`, on both sides.
Stmt mapAccesses(const Stmt &stmt, const std::string &tensor, const std::function<Expr(const Expr &)> &change);
Stmt renamed(const Stmt &stmt, const std::string &tensor, const std::string &name);

/// With one thread going through plain loops in rising order.
Stmt withPlainLoops(const Stmt &stmt);
bool usesThreads(const Stmt &stmt);

/// The consumer, with what the producer assigns to each entry in the place of its reads. Null unless the producer
/// writes each entry from that entry's indices alone, in the consumer's arithmetic.
Stmt inlined(const Where &where, const Program &program);

/// The consumer's one assignment, if it only copies all of the workspace to a tensor of the same domain.
const Assign *copyOf(const Where &where, const Program &program);

} // namespace cinch
