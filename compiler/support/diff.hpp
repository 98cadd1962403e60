#pragma once

#include <string>
#include <string_view>

namespace cinch {

/// What `patch -p0` needs to turn the file `name` from `before` into `after`; empty if they are equal.
std::string unifiedDiff(const std::string &name, std::string_view before, std::string_view after);

} // namespace cinch
