#include "support/numbers.hpp"

#include "support/text.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <string>
#include <string_view>

namespace cinch {
namespace {

std::string_view takeDigits(std::string_view &text) {
  const std::string_view digits = text.substr(0, text.find_first_not_of("0123456789"));
  text.remove_prefix(digits.size());
  return digits;
}

/// Zero, and nothing is taken, unless a whole exponent is there.
std::int64_t takeExponent(std::string_view &text) {
  if (!text.starts_with('e') && !text.starts_with('E')) return 0;
  std::string_view rest = text.substr(1);
  const bool negative = rest.starts_with('-');
  if (negative || rest.starts_with('+')) rest.remove_prefix(1);
  const std::string_view digits = takeDigits(rest);
  if (!digits.empty()) text = rest;
  constexpr std::int64_t pastEveryRange = std::int64_t{1} << 40;
  std::int64_t exponent = 0;
  for (const char digit : digits) exponent = std::min(exponent * 10 + (digit - '0'), pastEveryRange);
  return negative ? -exponent : exponent;
}

/// Takes an unsigned real off the front of `text`, and spells it without a point, which is all that a locale changes.
std::string takeReal(std::string_view &text) {
  for (const std::string_view word : {"infinity", "inf", "nan"})
    if (lowerCase(text.substr(0, word.size())) == word) {
      text.remove_prefix(word.size());
      return std::string(word);
    }
  std::string digits(takeDigits(text));
  const std::size_t whole = digits.size();
  if (text.starts_with('.')) {
    text.remove_prefix(1);
    digits += takeDigits(text);
  }
  if (digits.empty()) return {};
  return digits + 'e' + std::to_string(takeExponent(text) - static_cast<std::int64_t>(digits.size() - whole));
}

template <class Real>
std::from_chars_result realFrom(const char *first, const char *last, Real &number,
                                Real (*convert)(const char *, char **)) {
  std::string_view text(first, static_cast<std::size_t>(last - first));
  const bool negative = text.starts_with('-');
  text.remove_prefix(negative ? 1 : 0);
  const std::string plain = takeReal(text);
  if (plain.empty()) return {first, std::errc::invalid_argument};
  const Real value = convert(plain.c_str(), nullptr);
  const bool isZero = plain[plain.find_first_not_of('0')] == 'e';
  if (isDigit(plain[0]) && (std::isinf(value) || (value == 0 && !isZero)))
    return {text.data(), std::errc::result_out_of_range};
  number = negative ? -value : value;
  return {text.data(), std::errc()};
}

} // namespace

std::from_chars_result fromChars(const char *first, const char *last, double &number) {
  return realFrom(first, last, number, std::strtod);
}

std::from_chars_result fromChars(const char *first, const char *last, float &number) {
  return realFrom(first, last, number, std::strtof);
}

} // namespace cinch
