// The `schedule` list of a schedule file.
#pragma once

#include "notation/directive.hpp"
#include "parse/json.hpp"

namespace cinch {

/// Checks each directive's keys and the kinds of their values against `syntax`.
std::vector<Directive> parseDirectives(const Json &list, const std::vector<DirectiveSyntax> &syntax);

} // namespace cinch
