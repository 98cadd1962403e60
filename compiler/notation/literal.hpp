// The value of a literal, exactly and whatever the locale.
#pragma once

#include "notation/types.hpp"

#include <cstdint>
#include <optional>

namespace cinch {

/// Whether the literal has no fractional part, as `2.0` and `1.5e1` have none.
bool isWhole(std::string_view literal);

/// Nothing if the literal is not whole, or is past the largest value of the integer or `bool` type.
std::optional<std::int64_t> wholeValue(std::string_view literal, Type type);

/// Rounded to the real or complex type. Nothing if that makes it infinite, or zero when it was not.
std::optional<double> realValue(std::string_view literal, Type type);

} // namespace cinch
