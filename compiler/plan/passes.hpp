// The planner's passes. Those that take a site look at one assignment. Each either makes the change that is usually
// best, and says whether there was one, or lists changes that are worth trying.
#pragma once

#include "plan/draft.hpp"

namespace cinch {

/// A change that is kept if the finished plan is estimated to be `gain` times as fast for it.
struct Move {
  std::function<bool(Draft &)> make; ///< false if it is refused
  Cost gain = 1.3L;
};

using Moves = std::vector<Move>;

/// Puts the assignment's own loops in their cheapest order.
bool orderLoops(Draft &draft, const Site &site);
Moves otherOrders(const Draft &draft, const Site &site);

/// Multiplies out a sum of terms that would make its whole nest dense, such as a sparse matrix plus an outer product.
bool distributeProduct(Draft &draft, const Site &site);

/// If that is preferred, takes a nest whose work grows faster than its operands apart into plain products, one step at
/// a time.
bool multiplyOut(Draft &draft, const Site &site);

/// Turns a sum of terms into steps that each visit only their own entries.
bool splitTerms(Draft &draft, const Site &site);
Moves otherSplits(const Draft &draft, const Site &site);

/// Gives one partial sum a workspace.
bool factorSum(Draft &draft, const Site &site);
Moves otherSums(const Draft &draft, const Site &site);

/// Moves factors out of a loop that they do not depend on.
bool hoistFactors(Draft &draft, const Site &site);
/// Gives a workspace to a call, a division or a sum of terms inside the right side.
Moves otherParts(const Draft &draft, const Site &site);

/// Whether a quotient in the right side has more than one operand for its numerator.
bool hidesFactors(const Program &program, const Site &site);
/// If that is preferred, moves denominators onto single factors, so that the others can be factored or multiplied out.
bool divideFactors(Draft &draft, const Site &site);
Moves otherQuotients(const Draft &draft, const Site &site);

/// Adds the workspaces and copies that lowering needs, and the copies that spare a scan or a stride.
void addCopies(Draft &draft);

/// Chooses how innermost loops intersect.
void chooseIntersections(Draft &draft);

void addThreads(Draft &draft);

/// Plans by their estimated work.
using Weighed = std::multimap<Cost, Draft>;

/// Orders and factors every assignment, and then adds the copies. `record` gets each plan that is weighed.
Draft shaped(Draft draft, Weighed *record = nullptr);

/// The passes that follow `shaped`.
std::vector<Decision> completed(Draft draft);

/// All the passes.
std::vector<Decision> planWith(const Program &program, const Preferences &preferences);

} // namespace cinch
