// Directives as the planner writes them.
#pragma once

#include "notation/directive.hpp"
#include "rewrite/sites.hpp"

namespace cinch {

Argument expressionArgument(const Expr &expr);
Argument wordArgument(const std::string &word);
Argument namesArgument(const Indices &names);
Argument formatArgument(const Format &format);

Directive directiveOf(const std::string &name, Argument argument);
Directive with(Directive directive, const std::string &key, Argument argument);

Directive workspaceOf(const Expr &expr, const Indices &over, const std::string &name);
Directive reuseOf(const Expr &expr, const Indices &over);

/// Narrows the directive to one assignment, with no more keys than that takes.
Directive aimedAt(Directive directive, const Site &site);

/// `i, k, j`, for reasons.
std::string listed(const Indices &names);

} // namespace cinch
