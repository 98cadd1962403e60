// The words of index notation.
#pragma once

#include "parse/excerpt.hpp"

namespace cinch {

struct Token {
  enum class Kind { Name, Number, Symbol, End };
  Kind kind = Kind::End;
  std::string_view text; ///< within the excerpt
  std::size_t offset = 0;
};

/// The first token at or after `offset`. Refuses a character or a number that the language does not have.
Token tokenAt(const Excerpt &excerpt, std::size_t offset);

} // namespace cinch
