// A statement that runs one step at a time: `ascending i: S` or `descending i: S`.
//
// Step i runs S, in which the operand `previous` reads the result as the earlier steps left it. Unless the result
// accumulates, its slice at i is cleared. Then what S wrote is added, to that slice or, by a push, to others.
#pragma once

#include "notation/program.hpp"

namespace cinch {

struct Recurrence {
  Stmt stmt;            ///< the loop with a direction; only `where`s stand around it
  std::size_t mode = 0; ///< of the result, that the loop's index picks the slice of
  bool pushes = false;  ///< a step also writes other slices

  [[nodiscard]] const Loop &loop() const { return as<Forall>(stmt)->loop; }
  [[nodiscard]] const Stmt &body() const { return as<Forall>(stmt)->body; }
  [[nodiscard]] bool isPush(const Expr &lhs) const { return lhs->indices[mode] != loop().index; }
};

/// Nothing for an ordinary statement.
std::optional<Recurrence> recurrenceOf(const Program &program);

/// Refuses a loop with a direction that is not the one loop of a recurrence, or that cannot keep its order. The error
/// is placed at `cause`.
void checkRecurrence(const Program &program, const Span &cause);

/// With another direction for the outermost loop that writes the result, if that is over `index`.
Stmt withDirection(const Stmt &stmt, const Index &index, Direction direction);

/// Refuses a rewrite of a recurrence after which the steps would no longer see each other.
void settleRecurrence(const Program &rewritten, const Program &before, const Span &directive);

[[noreturn]] void refuseStepless(const Expr &lhs, const Index &step);

} // namespace cinch
