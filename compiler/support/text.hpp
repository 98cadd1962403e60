// Encodings and characters, the same in every locale.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace cinch {

/// UTF-8, UTF-16 or Latin-1 bytes as UTF-8, without a byte-order mark and with `\n` ending each line.
std::string decodeText(std::string_view bytes);

/// The bytes of the character that `text` starts with.
std::string_view firstCharacter(std::string_view text);

/// With control characters replaced, so that a terminal shows it as text.
std::string printable(std::string_view text);

/// In single quotes, and shortened if it is long.
std::string quote(std::string_view text);

std::string lowerCase(std::string_view text);
std::string upperCase(std::string_view text);

/// The same on every platform and in every release.
std::uint64_t hashOf(std::string_view bytes);

constexpr bool isDigit(char c) { return c >= '0' && c <= '9'; }
constexpr bool isLetter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }
constexpr bool isNameCharacter(char c) { return isLetter(c) || isDigit(c) || c == '_'; }
constexpr bool isSpace(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }
/// Whether a byte of UTF-8 is not the first of its character.
constexpr bool isContinuation(char c) { return (static_cast<unsigned char>(c) & 0xC0) == 0x80; }

bool isIdentifier(std::string_view text);

} // namespace cinch
