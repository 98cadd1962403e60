// The planner's passes. Those that take a site look at one assignment, and say whether they changed the statement.
#pragma once

#include "plan/draft.hpp"

namespace cinch {

/// Puts the assignment's own loops in their cheapest order.
bool orderLoops(Draft &draft, const Site &site);

/// Multiplies out a sum of terms that would make its whole nest dense, such as a sparse matrix plus an outer product.
bool distributeProduct(Draft &draft, const Site &site);

/// Turns a sum of terms into steps that each visit only their own entries.
bool splitTerms(Draft &draft, const Site &site);

/// Gives one partial sum a workspace.
bool factorSum(Draft &draft, const Site &site);

/// Moves factors out of a loop that they do not depend on.
bool hoistFactors(Draft &draft, const Site &site);

/// Chooses how innermost loops intersect.
void chooseIntersections(Draft &draft);

void addThreads(Draft &draft);

/// All the passes, with the workspaces and copies that lowering needs.
std::vector<Decision> planWith(const Program &program, const Preferences &preferences);

} // namespace cinch
