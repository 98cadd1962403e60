// The small values that both schedule files and options hold. Names of choices may have any letter case.
#pragma once

#include "notation/directive.hpp"
#include "parse/excerpt.hpp"

namespace cinch {

/// The position of `text` among `choices`. `what` is how an error calls it.
std::size_t parseChoice(const Excerpt &text, const std::vector<std::string> &choices, std::string_view what);

/// The enumerator whose name is `text`.
template <class Enum, std::size_t count>
Enum parseEnum(const Excerpt &text, const std::array<std::string_view, count> &names, std::string_view what) {
  return static_cast<Enum>(parseChoice(text, {names.begin(), names.end()}, what));
}

Type parseType(const Excerpt &text);

/// A whole number, `least` or more.
std::int64_t parseCount(const Excerpt &text, std::int64_t least, std::string_view what);

FormatName parseFormat(const Excerpt &text);

/// Nothing for `auto`, `dense` and `hash`.
std::optional<FormatName> parseWorkspaceFormat(const Excerpt &text);

} // namespace cinch
