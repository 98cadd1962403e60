// Completes a schedule by choosing rewrites.
#pragma once

#include "notation/directive.hpp"

namespace cinch {

struct Decision {
  std::string reason;
  Directive directive; ///< pins the decision when added to the schedule
  Program after;
  bool noteworthy = false; ///< a cost that the user did not ask for, such as a transposed copy
};

/// What to apply after the user's directives, which led to `program`. Loops that are not provisional keep their order.
/// The last program passes `checkLowerable`.
std::vector<Decision> plan(const Program &program);

/// Refuses loops that go against an operand's storage or scatter into a sparse result, with the directive that
/// would mend them.
void checkLowerable(const Program &program);

/// Whole schedules for the unscheduled `program` that are worth timing, the planner's own first. Each applies and
/// passes `checkLowerable` with nothing added.
std::vector<std::vector<Directive>> candidateSchedules(const Program &program);

} // namespace cinch
