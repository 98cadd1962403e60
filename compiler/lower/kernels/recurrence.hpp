// A recurrence: a plain loop over all its steps, each of which is computed aside and then stored.
#pragma once

#include "lower/target.hpp"
#include "notation/recurrence.hpp"

namespace cinch {

/// The result, for the whole statement.
std::shared_ptr<const Target> recurrenceTarget(const Recurrence &recurrence);

/// The variable that counts the steps from 0, and the coordinate of the step whose turn that is.
ir::Value turnOf(const Recurrence &recurrence);
ir::Value stepAt(const ir::Value &turn, const Recurrence &recurrence, const Scope &scope);

/// One step. The loop's variable is declared.
void lowerStep(const Recurrence &recurrence, Scope scope, ir::Block &out);

} // namespace cinch
