// From index notation to concrete index notation, and the directives that rewrite it.
#pragma once

#include "notation/directive.hpp"

namespace cinch {

/// The statement that directives start from. `equation` has its sums placed; `tensors` decide the loop order.
Stmt concretize(const Equation &equation, const std::map<std::string, Tensor> &tensors);

/// The keys of every directive.
const std::vector<DirectiveSyntax> &directiveSyntax();

/// Obeys the directive, or refuses it with the precondition that failed.
Program apply(const Program &program, const Directive &directive);

} // namespace cinch
