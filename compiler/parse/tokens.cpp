#include "parse/tokens.hpp"

#include "support/numbers.hpp"
#include "support/text.hpp"

namespace cinch {
namespace {

std::size_t skipWhile(std::string_view text, std::size_t at, bool (*skipped)(char)) {
  while (at < text.size() && skipped(text[at])) at++;
  return at;
}

// number = (digits ["." [digits]] | "." digits) [("e" | "E") ["+" | "-"] digits]
std::size_t endOfNumber(const Excerpt &excerpt, std::size_t begin) {
  const std::string_view text = excerpt.text;
  double value = 0;
  const auto [stop, status] = fromChars(text.data() + begin, text.data() + text.size(), value);
  const auto end = static_cast<std::size_t>(stop - text.data());
  const std::size_t wordEnd = skipWhile(text, end, [](char c) { return isNameCharacter(c) || c == '.'; });
  const std::string word = quote(text.substr(begin, wordEnd - begin));
  if (wordEnd > end)
    throw UserError(excerpt.span(begin, wordEnd), word + " is not a number",
                    "write numbers as in 2, 0.5 or 1e-3, with no suffix, and products with '*'");
  if (status != std::errc())
    throw UserError(excerpt.span(begin, end), "the number " + word + " is out of range",
                    "a literal other than zero lies between 5e-324 and 1.7e308");
  return end;
}

std::string remedyFor(std::string_view character) {
  if (character == "[" || character == "]" || character == "{" || character == "}")
    return "use parentheses, as in B(i,j)";
  if (character == "&") return "multiply conditions, as in (j < i) * (j > 0)";
  if (character == "|") return "add conditions, and test the sum, as in stored((j < i) + (j > n))";
  if (character == "~") return "negate a condition with '!'";
  if (character == "^") return "write a power as pow(x, 2)";
  if (character == "'") return "transpose by swapping the indices, as in B(j,i)";
  if (character.size() > 1) return "names and operators are written in ASCII";
  return "the operators are + - * /, and a name has letters, digits and '_'";
}

} // namespace

Token tokenAt(const Excerpt &excerpt, std::size_t offset) {
  const std::string_view text = excerpt.text;
  const std::size_t begin = skipWhile(text, offset, isSpace);
  const std::string_view rest = text.substr(begin);
  const auto token = [&](Token::Kind kind, std::size_t end) { return Token{kind, rest.substr(0, end - begin), begin}; };
  if (rest.empty()) return {Token::Kind::End, rest, offset};
  if (isDigit(rest[0]) || (rest[0] == '.' && rest.size() > 1 && isDigit(rest[1])))
    return token(Token::Kind::Number, endOfNumber(excerpt, begin));
  if (isNameCharacter(rest[0])) return token(Token::Kind::Name, skipWhile(text, begin, isNameCharacter));
  if (rest.size() > 1 && rest[1] == '=' && std::string_view("+-<>=!:").find(rest[0]) != std::string_view::npos)
    return token(Token::Kind::Symbol, begin + 2);
  if (std::string_view("+-*/()=,:;<>!@").find(rest[0]) != std::string_view::npos)
    return token(Token::Kind::Symbol, begin + 1);
  const std::string_view character = firstCharacter(rest);
  throw UserError(excerpt.span(begin, begin + character.size()), "unexpected character " + quote(character),
                  remedyFor(character));
}

} // namespace cinch
