// JSON values that know where they were written.
#pragma once

#include "parse/excerpt.hpp"

namespace cinch {

struct Json {
  enum class Kind { Null, Flag, Number, String, Array, Object };
  Kind kind = Kind::Null;
  Span span;
  Excerpt text;              ///< a string's contents, or any other single token as written
  std::vector<Json> items;   ///< of an array, or the values of an object
  std::vector<Excerpt> keys; ///< of an object, one for each item

  /// These refuse a value of another kind. `what` is how the error calls the value.
  void require(Kind wanted, std::string_view what) const;
  [[nodiscard]] const Excerpt &string(std::string_view what) const;
  [[nodiscard]] bool flag(std::string_view what) const;
};

/// Allows comments. Refuses duplicate keys and deep nesting.
Json parseJson(const std::shared_ptr<const Source> &source);

/// `text` as a JSON string.
std::string jsonString(const std::string &text);

} // namespace cinch
