#include "support/text.hpp"

#include <algorithm>
#include <array>

namespace cinch {
namespace {

constexpr std::string_view byteOrderMark = "\xEF\xBB\xBF";

char32_t byteAt(std::string_view bytes, std::size_t at) { return static_cast<unsigned char>(bytes[at]); }

bool isSurrogate(char32_t code) { return code >= 0xD800 && code < 0xE000; }

void appendUtf8(std::string &text, char32_t code) {
  constexpr std::array<char32_t, 4> leads{0x00, 0xC0, 0xE0, 0xF0};
  unsigned rest = unsigned{code >= 0x80} + unsigned{code >= 0x800} + unsigned{code >= 0x10000};
  text += static_cast<char>(leads.at(rest) | code >> 6 * rest);
  while (rest-- > 0) text += static_cast<char>(0x80 | (code >> 6 * rest & 0x3F));
}

std::string fromUtf16(std::string_view bytes, bool bigEndian) {
  constexpr char32_t replacement = 0xFFFD;
  const auto unitAt = [&](std::size_t at) -> char32_t {
    if (at + 1 >= bytes.size()) return replacement;
    return byteAt(bytes, bigEndian ? at : at + 1) << 8 | byteAt(bytes, bigEndian ? at + 1 : at);
  };
  std::string text;
  for (std::size_t at = 0; at < bytes.size(); at += 2) {
    char32_t code = unitAt(at);
    if (code >> 10 == 0x36 && unitAt(at + 2) >> 10 == 0x37) {
      at += 2;
      code = 0x10000 + ((code & 0x3FF) << 10 | (unitAt(at) & 0x3FF));
    }
    appendUtf8(text, isSurrogate(code) ? replacement : code);
  }
  return text;
}

/// Whether the bytes are the one way to write some character.
bool isUtf8(std::string_view character) {
  if (character.size() == 1) return byteAt(character, 0) < 0x80;
  char32_t code = byteAt(character, 0) & 0x7FU >> character.size();
  for (std::size_t at = 1; at < character.size(); at++) code = code << 6 | (byteAt(character, at) & 0x3F);
  std::string encoded;
  appendUtf8(encoded, code);
  return encoded == character && code <= 0x10FFFF && !isSurrogate(code);
}

/// A byte that is no part of a UTF-8 character is taken for Latin-1.
std::string fromBytes(std::string_view bytes) {
  std::string text;
  while (!bytes.empty()) {
    const std::string_view character = firstCharacter(bytes);
    const bool valid = isUtf8(character);
    if (valid)
      text += character;
    else
      appendUtf8(text, byteAt(bytes, 0));
    bytes.remove_prefix(valid ? character.size() : 1);
  }
  return text;
}

std::string toUtf8(std::string_view bytes) {
  // Without a mark, UTF-16 shows in the zero byte of its first character, which is ASCII in all our input.
  if (bytes.size() >= 2 && (bytes.starts_with("\xFF\xFE") || bytes[1] == '\0')) return fromUtf16(bytes, false);
  if (bytes.size() >= 2 && (bytes.starts_with("\xFE\xFF") || bytes[0] == '\0')) return fromUtf16(bytes, true);
  return fromBytes(bytes);
}

} // namespace

std::string decodeText(std::string_view bytes) {
  const std::string decoded = toUtf8(bytes);
  std::string_view rest = decoded;
  while (rest.starts_with(byteOrderMark)) rest.remove_prefix(byteOrderMark.size());
  std::string text;
  char previous = '\0';
  for (const char c : rest) {
    if (c != '\n' || previous != '\r') text += c == '\r' ? '\n' : c;
    previous = c;
  }
  return text;
}

std::string_view firstCharacter(std::string_view text) {
  std::size_t size = 1;
  while (size < std::min<std::size_t>(text.size(), 4) && byteAt(text, 0) >= 0xC0 && isContinuation(text[size])) size++;
  return text.substr(0, size);
}

std::string printable(std::string_view text) {
  const std::string valid = fromBytes(text);
  std::string shown;
  for (std::string_view rest = valid; !rest.empty();) {
    const std::string_view character = firstCharacter(rest);
    const bool control = character < " " || (character >= "\x7F" && character < "\xC2\xA0");
    shown += !control || character == "\n" ? character : character == "\t" ? " " : "?";
    rest.remove_prefix(character.size());
  }
  return shown;
}

std::string quote(std::string_view text) {
  std::size_t size = std::min<std::size_t>(text.size(), 60);
  while (size > 0 && size < text.size() && isContinuation(text[size])) size--;
  std::string shown = printable(text.substr(0, size));
  std::replace(shown.begin(), shown.end(), '\n', ' ');
  return "'" + shown + (size < text.size() ? "...'" : "'");
}

std::string upperCase(std::string_view text) {
  std::string upper(text);
  for (char &c : upper)
    if (c >= 'a' && c <= 'z') c = static_cast<char>(c - 'a' + 'A');
  return upper;
}

std::string lowerCase(std::string_view text) {
  std::string lower(text);
  for (char &c : lower)
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  return lower;
}

std::uint64_t hashOf(std::string_view bytes) {
  std::uint64_t hash = 0xCBF29CE484222325; // FNV-1a
  for (const char c : bytes) hash = (hash ^ static_cast<unsigned char>(c)) * 0x100000001B3;
  return hash;
}

bool isIdentifier(std::string_view text) {
  return !text.empty() && !isDigit(text.front()) && std::all_of(text.begin(), text.end(), isNameCharacter);
}

} // namespace cinch
