// The names that a kernel's C functions can have.
#pragma once

#include "notation/directive.hpp"

namespace cinch {

/// Refuses a name that is no identifier, or that C, C++, their libraries or cinch already use.
void checkKernelName(const Word &name);

/// The nearest name that `checkKernelName` accepts.
std::string kernelNameFrom(std::string_view text);

} // namespace cinch
