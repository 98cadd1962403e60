// The three things that a `workspace` directive can ask for.
#pragma once

#include "notation/directive.hpp"
#include "rewrite/sites.hpp"

namespace cinch {

/// A directive's `over`, as loops around one assignment.
struct Over {
  Indices indices;
  Indices withinTile; ///< those named by the loop that `split` left inside, whose tile loops stay outside the workspace

  [[nodiscard]] bool covers(const Loop &loop) const {
    return contains(indices, loop.index) && (loop.tile == 0 || !contains(withinTile, loop.index));
  }
};

/// Refuses a name that is neither an index nor a loop bound around the assignment.
Over overAt(const Site &site, const Directive &directive);

/// The first assignment in the directive's scope for which `wanted` holds. Refuses the expression if there is none.
Site siteOfExpression(const Program &program, const Directive &directive,
                      const std::function<bool(const Site &)> &wanted);

/// The paper's optimization: part of a right side is computed into the new workspace `name`, which it returns.
Expr precompute(Program &program, const Directive &directive, const std::string &name);

/// The expression is a left side: all that was written there goes to the new workspace `name`, which it returns, and
/// is then copied in the order of `over`.
Expr redirect(Program &program, const Directive &directive, const std::string &name);

/// Some terms of a right side go straight into its left side, as a step of a sequence.
void reuseResult(Program &program, const Directive &directive);

} // namespace cinch
