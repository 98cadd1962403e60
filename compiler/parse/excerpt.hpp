// Text that knows where each of its bytes was written.
#pragma once

#include "support/diagnostic.hpp"

namespace cinch {

/// A JSON string with its escapes decoded, or a command-line argument.
struct Excerpt {
  std::string text;
  std::shared_ptr<const Source> source;
  std::vector<std::size_t> offsets; ///< in the source, of each byte and of the end

  [[nodiscard]] Span span(std::size_t begin, std::size_t end) const { return {source, offsets[begin], offsets[end]}; }
  [[nodiscard]] Span span() const { return span(0, text.size()); }
  [[nodiscard]] Excerpt slice(std::size_t begin, std::size_t end) const;
};

/// All of `text`, which errors call `name`.
Excerpt excerptOf(std::string name, std::string_view text);

} // namespace cinch
