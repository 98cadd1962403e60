// From index notation to concrete index notation, and the directives that rewrite it.
#pragma once

#include "notation/directive.hpp"

namespace cinch {

/// The statement that directives start from. `equation` has its sums placed. The program's tensors decide the loop
/// order, and its `domains` gain those of the new workspaces. A recurrence's loop is outermost.
Stmt concretize(const Equation &equation, Program &program);

/// Concrete index notation as the user wrote it, with its subscripts expanded.
Stmt concretize(const Stmt &stmt, Program &program);

/// The keys of every directive.
const std::vector<DirectiveSyntax> &directiveSyntax();

/// Obeys the directive, or refuses it with the precondition that failed.
Program apply(const Program &program, const Directive &directive);

} // namespace cinch
