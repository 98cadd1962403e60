// Building a kernel into a program, with a cache.
#pragma once

#include "notation/routine.hpp"
#include "support/process.hpp"

#include <optional>

namespace cinch {

/// A way to get a kernel's results, named by the function that ends it.
enum class Way { Fused, Compute, Execute };

/// Those that the routine's functions call for, in the order in which a runner takes them.
std::vector<Way> waysOf(const Routine &routine);

std::set<KernelFunction> functionsFor(const std::vector<Way> &ways);

struct Runner {
  std::filesystem::path program;
  std::vector<Way> ways;
  std::size_t results = 0;
};

/// The kernel's functions for these `ways`, linked with runtime/runner by `$CC` with `$CFLAGS`. The program lies in the
/// user's cache or, where that cannot be written or run from, in `fallback`. Nothing if the C compiler needs more than
/// `seconds`.
std::optional<Runner> buildRunner(Routine routine, const std::vector<Way> &ways, const std::filesystem::path &fallback,
                                  double seconds = forever);

} // namespace cinch
