#include "notation/literal.hpp"

#include "support/numbers.hpp"

#include <algorithm>
#include <limits>
#include <string>

namespace cinch {
namespace {

template <class Number> std::optional<Number> parse(std::string_view text) {
  Number number{};
  if (fromChars(text.data(), text.data() + text.size(), number).ec != std::errc()) return std::nullopt;
  return number;
}

/// `digits` times ten to the `exponent`. The digits do not end in zero, so zero has none.
struct Decimal {
  std::string digits;
  std::int64_t exponent = 0;
};

Decimal decimalOf(std::string_view literal) {
  const std::size_t mark = std::min(literal.find_first_of("eE"), literal.size());
  Decimal decimal{std::string(literal.substr(0, mark))};
  if (mark < literal.size()) {
    std::string_view exponent = literal.substr(mark + 1);
    if (exponent.starts_with('+')) exponent.remove_prefix(1);
    using Limits = std::numeric_limits<std::int32_t>;
    decimal.exponent =
        parse<std::int32_t>(exponent).value_or(exponent.starts_with('-') ? Limits::min() : Limits::max());
  }
  if (const std::size_t point = decimal.digits.find('.'); point != std::string::npos) {
    decimal.digits.erase(point, 1);
    decimal.exponent -= static_cast<std::int64_t>(decimal.digits.size() - point);
  }
  for (; decimal.digits.ends_with('0'); decimal.exponent++) decimal.digits.pop_back();
  return decimal.digits.empty() ? Decimal{} : decimal;
}

} // namespace

bool isWhole(std::string_view literal) { return decimalOf(literal).exponent >= 0; }

std::optional<std::int64_t> wholeValue(std::string_view literal, Type type) {
  const auto [digits, exponent] = decimalOf(literal);
  if (exponent < 0 || exponent > std::numeric_limits<std::int64_t>::digits10) return std::nullopt;
  const auto value = parse<std::int64_t>("0" + digits + std::string(static_cast<std::size_t>(exponent), '0'));
  if (type == Type::Bool && value > 1) return std::nullopt;
  if (type == Type::I32 && value > std::numeric_limits<std::int32_t>::max()) return std::nullopt;
  return value;
}

std::optional<double> realValue(std::string_view literal, Type type) {
  if (type == Type::F32 || type == Type::C64) return parse<float>(literal);
  return parse<double>(literal);
}

} // namespace cinch
