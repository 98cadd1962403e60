#pragma once

#include "parse/schedule.hpp"

namespace cinch {

/// A schedule file for the `expression`, which `original` describes, with exactly these directives: the
/// planner is off, so that a later release compiles the same loops.
std::string scheduleFile(const Schedule &original, const std::string &expression,
                         const std::vector<Directive> &directives);

} // namespace cinch
