// The names that the libraries beside a kernel define. The linker would let a kernel replace one without a word.
#pragma once

#include <string_view>

namespace cinch {

/// "the C library", "zlib" or "OpenMP's libraries"; empty if none has the name. The same on every machine.
std::string_view libraryDefining(std::string_view name);

} // namespace cinch
