// What `--check` says of a file that is not as it would be generated.
#pragma once

#include <string>
#include <string_view>

namespace cinch {

struct Staleness {
  std::string diff;    ///< of all but the helpers, for `patch -p0`
  std::string helpers; ///< how they differ, in one line; empty if they do not
};

/// Of a kernel's source or header.
Staleness compareKernels(const std::string &name, std::string_view onDisk, std::string_view generated);

/// One line on two texts that hold only helpers; empty if they are equal.
std::string compareHelpers(const std::string &name, std::string_view onDisk, std::string_view generated);

} // namespace cinch
