#include "common/base/utf8.h"

#include "common/base/bytes.h"

namespace atl {

void AppendUtf8(char32_t code_point, std::string& out) {
  if (code_point < 0x80) {
    out.push_back(static_cast<char>(code_point));
    return;
  }
  const int continuations = code_point < 0x800 ? 1 : (code_point < 0x10000 ? 2 : 3);
  out.push_back(static_cast<char>(0xFF80U >> continuations | code_point >> (6 * continuations)));
  for (int shift = 6 * (continuations - 1); shift >= 0; shift -= 6) {
    out.push_back(static_cast<char>(0x80 | (code_point >> shift & 0x3F)));
  }
}

size_t ValidUtf8Length(std::string_view text) {
  constexpr uint64_t kHighBits = 0x8080808080808080;
  size_t length = 0;
  while (length < text.size()) {
    if (text.size() - length >= 8 && (Load64(text.data() + length) & kHighBits) == 0) {
      length += 8;
      continue;
    }
    const uint32_t size = DecodeUtf8(text.substr(length)).size;
    if (size == 0) break;
    length += size;
  }
  return length;
}

std::string Shortened(std::string_view text, size_t most_bytes, std::string_view ellipsis) {
  constexpr size_t kMostContinuationBytes = 3;
  if (text.size() <= most_bytes) return std::string(text);
  size_t size = most_bytes;
  while (size > 0 && most_bytes - size < kMostContinuationBytes && IsContinuationByte(text[size]))
    --size;
  return std::string(text.substr(0, size)).append(ellipsis);
}

bool SteersTerminal(char32_t code_point) {
  const bool control = code_point < 0x20 || (code_point >= 0x7f && code_point < 0xa0);
  const bool direction_mark = code_point == 0x61c || code_point == 0x200e || code_point == 0x200f;
  const bool separator_or_override = code_point >= 0x2028 && code_point <= 0x202e;
  const bool isolate = code_point >= 0x2066 && code_point <= 0x2069;
  return control || direction_mark || separator_or_override || isolate;
}

}  // namespace atl
