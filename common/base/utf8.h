#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace atl {

inline constexpr char32_t kLastCodePoint = 0x10FFFF;

constexpr bool IsSurrogate(char32_t value) { return value >= 0xD800 && value <= 0xDFFF; }
constexpr bool IsContinuationByte(char byte) { return (byte & 0xC0) == 0x80; }

struct CodePoint {
  char32_t value = 0;
  uint32_t size = 0;  // The bytes that spell it, or 0 if they spell nothing.
};

// The first character of `text`. Refuses overlong forms, surrogates and values past U+10FFFF.
inline CodePoint DecodeUtf8(std::string_view text) {
  if (text.empty()) return {};
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return {lead, 1};
  if (lead < 0xC2 || lead > 0xF4) return {};
  const uint32_t size = lead < 0xE0 ? 2 : (lead < 0xF0 ? 3 : 4);
  if (text.size() < size) return {};
  char32_t value = lead & (0x7FU >> size);
  for (size_t i = 1; i < size; ++i) {
    if (!IsContinuationByte(text[i])) return {};
    value = value << 6 | (text[i] & 0x3F);
  }
  const bool overlong = (size == 3 && value < 0x800) || (size == 4 && value < 0x10000);
  if (overlong || IsSurrogate(value) || value > kLastCodePoint) return {};
  return {value, size};
}

void AppendUtf8(char32_t code_point, std::string& out);

// The length of the longest prefix that is UTF-8.
size_t ValidUtf8Length(std::string_view text);
inline bool IsValidUtf8(std::string_view text) { return ValidUtf8Length(text) == text.size(); }

// A text of over `most_bytes` is cut between two characters, and gets the ellipsis.
std::string Shortened(std::string_view text, size_t most_bytes, std::string_view ellipsis = "…");

// Controls, line separators, and the marks that reorder the text around them.
bool SteersTerminal(char32_t code_point);

}  // namespace atl
