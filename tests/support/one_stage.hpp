// The pipeline for a schedule that has one stage.
#pragma once

#include "driver/pipeline.hpp"

namespace cinch {

inline Derivation applyDirectives(const Schedule &schedule) { return startRoutine(schedule).stages.front(); }

inline Derivation derive(const Schedule &schedule) {
  RoutineDerivation derivation = deriveRoutine(schedule);
  ensure(derivation.routine.stages.size() == 1, "the schedule has one stage");
  return std::move(derivation.stages.front());
}

inline Derivation derive(std::string_view scheduleText) { return derive(readSchedule(scheduleText)); }

} // namespace cinch
