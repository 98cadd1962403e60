#include "parse/excerpt.hpp"

#include "support/text.hpp"

#include <numeric>

namespace cinch {

Excerpt Excerpt::slice(std::size_t begin, std::size_t end) const {
  const auto first = offsets.begin() + static_cast<std::ptrdiff_t>(begin);
  return {text.substr(begin, end - begin), source, {first, first + static_cast<std::ptrdiff_t>(end - begin + 1)}};
}

Excerpt excerptOf(std::string name, std::string_view text) {
  auto source = std::make_shared<const Source>(Source{std::move(name), decodeText(text)});
  std::vector<std::size_t> offsets(source->text.size() + 1);
  std::iota(offsets.begin(), offsets.end(), 0);
  return {source->text, source, std::move(offsets)};
}

} // namespace cinch
