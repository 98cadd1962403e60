// What workspaces hold, judged from the loops that fill them.
#pragma once

#include "plan/estimates.hpp"

namespace cinch {

/// Estimates the contents of the workspaces that are new.
void survey(const Program &program, Estimates &estimates);

} // namespace cinch
