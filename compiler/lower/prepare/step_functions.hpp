// The static functions of each step of a plan.
#pragma once

#include "lower/prepare/state.hpp"

namespace cinch {

/// Each is a call that gives a status.
struct StepCalls {
  std::optional<ir::Value> make;   ///< its result's pattern, or all of a constant one
  std::optional<ir::Value> record; ///< what the plan keeps for it
  std::optional<ir::Value> run;
  std::vector<std::string> keeps; ///< for `explain`
};

/// Appends the functions of step `number`, from 0, to the module.
StepCalls lowerPlanStep(const Routine &routine, const Blueprint &blueprint, std::size_t number, PlanState &state,
                        ir::Module &module);

} // namespace cinch
