// Words that C and C++ keep for themselves.
#pragma once

#include <string_view>

namespace cinch {

/// Whether `word` is in `list`, which has a space before and after each of its words.
bool isListed(std::string_view list, std::string_view word);

bool isKeyword(std::string_view word);

} // namespace cinch
