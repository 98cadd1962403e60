// Building a kernel into a program, with a cache.
#pragma once

#include "notation/program.hpp"
#include "support/process.hpp"

#include <optional>

namespace cinch {

/// The kernels linked with runtime/runner, by `$CC` with `$CFLAGS`. The program lies in the user's cache or, where
/// that cannot be written, in `fallback`. Nothing if the C compiler needs more than `seconds`.
std::optional<std::filesystem::path> buildRunner(Program program, const std::filesystem::path &fallback,
                                                 double seconds = forever);

} // namespace cinch
