// Numbers from text, the same in every locale and with every standard library.
#pragma once

#include <charconv>
#include <concepts>

namespace cinch {

/// As `std::from_chars`, which libc++ lacks for reals before version 20.
std::from_chars_result fromChars(const char *first, const char *last, double &number);
std::from_chars_result fromChars(const char *first, const char *last, float &number);

template <std::integral Integer>
std::from_chars_result fromChars(const char *first, const char *last, Integer &number) {
  return std::from_chars(first, last, number);
}

} // namespace cinch
