#include "common/rdf/read/characters.h"

#include <algorithm>
#include <array>
#include <utility>

#include "absl/strings/ascii.h"
#include "common/base/bytes.h"
#include "common/base/status.h"
#include "common/rdf/read/byte_scan.h"
#include "common/rdf/vocabulary.h"

namespace atl {
namespace {

constexpr bool IsDigit(char32_t value) { return value >= '0' && value <= '9'; }

constexpr auto kAsciiPnChars = [] {
  std::array<bool, 256> table{};
  for (char32_t i = 0; i < 0x80; ++i) {
    table[i] = IsDigit(i) || ((i | 0x20) >= 'a' && (i | 0x20) <= 'z') || i == '_' || i == '-';
  }
  return table;
}();

// The byte at `index`, or 0 past the end.
unsigned char ByteAt(std::string_view text, size_t index) {
  return index < text.size() ? text[index] : 0;
}

CodePoint DecodeHexEscape(std::string_view text) {
  if (!text.starts_with("\\u") && !text.starts_with("\\U")) return {};
  CodePoint escape{0, text[1] == 'u' ? 6U : 10U};
  for (size_t i = 2; i < escape.size; ++i) {
    const unsigned char digit = ByteAt(text, i);
    if (!absl::ascii_isxdigit(digit)) return {};
    escape.value = escape.value * 16 + (IsDigit(digit) ? digit - '0' : (digit | 0x20) - 'a' + 10);
  }
  return escape;
}

// The length of a colon or a PLX, which only local names may hold.
size_t LocalExtraLength(std::string_view text) {
  constexpr std::string_view kEscapable = "_~.-!$&'()*+,;=/?#@%";
  switch (ByteAt(text, 0)) {
    case ':':
      return 1;
    case '%':
      return absl::ascii_isxdigit(ByteAt(text, 1)) && absl::ascii_isxdigit(ByteAt(text, 2)) ? 3 : 0;
    case '\\':
      return text.size() > 1 && kEscapable.find(text[1]) != std::string_view::npos ? 2 : 0;
    default:
      return 0;
  }
}

// Extends a name whose first character takes `size` bytes. A name may hold dots but not end in one.
size_t ExtendName(std::string_view text, size_t size, bool local) {
  size_t next = size;
  while (next < text.size()) {
    const auto byte = static_cast<unsigned char>(text[next]);
    if (kAsciiPnChars[byte]) {
      size = ++next;
    } else if (byte == '.') {
      ++next;
    } else {
      const CodePoint wide = byte < 0x80 ? CodePoint() : DecodeUtf8(text.substr(next));
      size_t step = IsPnChars(wide.value) ? wide.size : 0;
      if (step == 0 && local) step = LocalExtraLength(text.substr(next));
      if (step == 0) break;
      size = next += step;
    }
  }
  return size;
}

size_t SkipDigits(std::string_view text, size_t from) {
  while (IsDigit(ByteAt(text, from))) ++from;
  return from;
}

size_t SkipSign(std::string_view text, size_t from) {
  return ByteAt(text, from) == '+' || ByteAt(text, from) == '-' ? from + 1 : from;
}

// The end of the EXPONENT at `from`, or 0 if there is none.
size_t ExponentEnd(std::string_view text, size_t from) {
  if ((ByteAt(text, from) | 0x20) != 'e') return 0;
  const size_t digits = SkipSign(text, from + 1);
  return IsDigit(ByteAt(text, digits)) ? SkipDigits(text, digits) : 0;
}

// Counts each LF, and each CR that no LF follows. All that is loaded passes through here.
size_t CountLineEnds(std::string_view text) {
  constexpr int kRoundsThatALaneHolds = 127;
  size_t count = 0;
  size_t next = 0;
  while (next + sizeof(ByteVector) < text.size()) {
    ByteVector lanes{};
    for (int round = 0; round < kRoundsThatALaneHolds && next + sizeof lanes < text.size();
         ++round, next += sizeof lanes) {
      const ByteVector bytes = LoadByteVector(text.data() + next);
      const ByteVector following = LoadByteVector(text.data() + next + 1);
      lanes -= (bytes == '\n') | ((bytes == '\r') & (following != '\n'));
    }
    for (size_t i = 0; i < sizeof lanes; ++i) count += lanes[i];
  }
  for (; next < text.size(); ++next) {
    if (text[next] == '\n' || (text[next] == '\r' && ByteAt(text, next + 1) != '\n')) ++count;
  }
  return count;
}

// Control characters, and those that reorder a line or take no room in it.
bool IsInvisible(char32_t value) {
  return SteersTerminal(value) || value == 0xA0 || (value >= 0x200B && value <= 0x200D) ||
         value == 0xFEFF;
}

}  // namespace

bool IsPnCharsBase(char32_t code_point) {
  static constexpr std::array<std::pair<char32_t, char32_t>, 12> kRanges = {{
      {0xC0, 0xD6},
      {0xD8, 0xF6},
      {0xF8, 0x2FF},
      {0x370, 0x37D},
      {0x37F, 0x1FFF},
      {0x200C, 0x200D},
      {0x2070, 0x218F},
      {0x2C00, 0x2FEF},
      {0x3001, 0xD7FF},
      {0xF900, 0xFDCF},
      {0xFDF0, 0xFFFD},
      {0x10000, 0xEFFFF},
  }};
  if (code_point < 0x80) return absl::ascii_isalpha(static_cast<unsigned char>(code_point));
  return std::any_of(kRanges.begin(), kRanges.end(), [code_point](const auto& range) {
    return code_point >= range.first && code_point <= range.second;
  });
}

bool IsPnCharsU(char32_t code_point) { return code_point == '_' || IsPnCharsBase(code_point); }

bool IsPnChars(char32_t code_point) {
  if (code_point < 0x80) return kAsciiPnChars[code_point];
  return code_point == 0xB7 || (code_point >= 0x300 && code_point <= 0x36F) ||
         code_point == 0x203F || code_point == 0x2040 || IsPnCharsBase(code_point);
}

CodePoint DecodeCodePointEscape(std::string_view text) {
  const CodePoint first = DecodeHexEscape(text);
  if (!IsSurrogate(first.value)) return first.value <= kLastCodePoint ? first : CodePoint();
  const CodePoint second = DecodeHexEscape(text.substr(first.size));
  if (first.value >= 0xDC00 || second.value < 0xDC00 || second.value > 0xDFFF) return {};
  return {0x10000 + ((first.value - 0xD800) << 10) + (second.value - 0xDC00),
          first.size + second.size};
}

CodePoint DecodeStringEscape(std::string_view text) {
  constexpr std::string_view kLetters = "\"nrt\\'bf";
  constexpr std::string_view kMeanings = "\"\n\r\t\\'\b\f";
  if (text.size() < 2 || text[0] != '\\') return {};
  for (size_t i = 0; i < kLetters.size(); ++i) {
    if (text[1] == kLetters[i]) return {static_cast<char32_t>(kMeanings[i]), 2};
  }
  return DecodeCodePointEscape(text);
}

size_t PrefixLength(std::string_view text) {
  const CodePoint first = DecodeUtf8(text);
  return IsPnCharsBase(first.value) ? ExtendName(text, first.size, /*local=*/false) : 0;
}

size_t LocalNameLength(std::string_view text) {
  const CodePoint first = DecodeUtf8(text);
  const bool plain = IsPnCharsU(first.value) || IsDigit(first.value);
  const size_t size = plain ? first.size : LocalExtraLength(text);
  return size == 0 ? 0 : ExtendName(text, size, /*local=*/true);
}

size_t BlankLabelLength(std::string_view text) {
  const CodePoint first = DecodeUtf8(text);
  if (!IsPnCharsU(first.value) && !IsDigit(first.value)) return 0;
  return ExtendName(text, first.size, /*local=*/false);
}

size_t LanguageTagLength(std::string_view text) {
  size_t size = 0;
  while (absl::ascii_isalpha(ByteAt(text, size))) ++size;
  while (size > 0 && ByteAt(text, size) == '-' && absl::ascii_isalnum(ByteAt(text, size + 1))) {
    ++size;
    while (absl::ascii_isalnum(ByteAt(text, size))) ++size;
  }
  return size;
}

void AppendLocalName(std::string_view local_name, std::string& out) {
  for (const char character : local_name) {
    if (character != '\\') out.push_back(character);
  }
}

NumberToken ScanNumber(std::string_view text) {
  const size_t digits = SkipSign(text, 0);
  const size_t point = SkipDigits(text, digits);
  const size_t end = ByteAt(text, point) == '.' ? SkipDigits(text, point + 1) : point;
  const bool has_fraction = end > point + 1;
  if (point == digits && !has_fraction) return {};
  if (const size_t size = ExponentEnd(text, end); size != 0) return {size, xsd::kDouble};
  return has_fraction ? NumberToken{end, xsd::kDecimal} : NumberToken{point, xsd::kInteger};
}

TextPosition PositionAfter(std::string_view text, TextPosition start) {
  if (const size_t line_ends = CountLineEnds(text); line_ends != 0) {
    start = {start.line + line_ends, 1};
    text.remove_prefix(text.find_last_of("\n\r") + 1);
  }
  start.column += text.size() - std::count_if(text.begin(), text.end(), IsContinuationByte);
  return start;
}

std::string QuoteForMessage(std::string_view text) {
  constexpr int kMostCharacters = 60;
  std::string out = "\"";
  for (int count = 0; count < kMostCharacters && !text.empty(); ++count) {
    const CodePoint next = DecodeUtf8(text);
    if (next.size == 0) {
      out.append(Cat("\\x", absl::AsciiStrToUpper(Cat(absl::Hex(ByteAt(text, 0))))));
    } else if (IsInvisible(next.value)) {
      const absl::Hex digits(static_cast<uint32_t>(next.value), absl::kZeroPad4);
      out.append(Cat("\\u", absl::AsciiStrToUpper(Cat(digits))));
    } else {
      out.append(text.substr(0, next.size));
    }
    text.remove_prefix(std::max<size_t>(next.size, 1));
  }
  out.append(text.empty() ? "\"" : "...\"");
  return out;
}

}  // namespace atl
