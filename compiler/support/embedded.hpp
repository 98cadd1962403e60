#pragma once

#include <string_view>

namespace cinch {

/// The text of a file in runtime/include/cinch, runtime/kernel or runtime/runner, as it was when the compiler was
/// built: `embeddedFile("kernel/memory.h")`. Asking for any other path is a bug.
std::string_view embeddedFile(std::string_view pathUnderRuntime);

} // namespace cinch
