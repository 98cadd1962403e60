// The one file of helpers that `--helpers` writes.
#pragma once

#include "emit/helpers/library.hpp"

namespace cinch {

/// The paragraphs that name nothing of the project's: feature macros and standard headers.
std::string preambleOf(const HelperLibrary &library);

/// First what is the same in every domain, under an include guard; then the rest, to be read once for each domain.
std::string sharedFileOf(const HelperLibrary &library);

} // namespace cinch
