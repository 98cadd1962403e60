#include "support/embedded.hpp"

#include "support/diagnostic.hpp"

#include <string>
#include <utility>

namespace cinch {

std::string_view embeddedFile(std::string_view pathUnderRuntime) {
  using namespace std::string_view_literals;
  static constexpr std::pair<std::string_view, std::string_view> files[] = {
#include "embedded_files.inc"
  };
  for (const auto &[path, text] : files)
    if (path == pathUnderRuntime) return text;
  throw InternalError("no embedded file " + std::string(pathUnderRuntime));
}

} // namespace cinch
