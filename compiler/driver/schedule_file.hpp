#pragma once

#include "parse/schedule.hpp"

namespace cinch {

/// A schedule file for the unscheduled `program`, which `original` describes, with exactly these directives: the
/// planner is off, so that a later release compiles the same loops.
std::string scheduleFile(const Schedule &original, const Program &program, const std::vector<Directive> &directives);

} // namespace cinch
