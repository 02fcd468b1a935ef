#include "master/sparql/text/source.h"

#include <algorithm>

#include "common/base/status.h"
#include "common/base/utf8.h"
#include "common/rdf/read/characters.h"

namespace atl::sparql {
namespace {

constexpr size_t kBytesBeforeCaret = 60;
constexpr size_t kBytesAfterCaret = 40;
constexpr std::string_view kEllipsis = "...";

bool IsLineBreak(char byte) { return byte == '\n' || byte == '\r'; }

// Appends the characters that start in the first `bytes` of `text`, and returns where they end.
size_t AppendHarmless(std::string_view text, size_t bytes, std::string& out) {
  size_t offset = 0;
  while (offset < std::min(bytes, text.size())) {
    const CodePoint next = DecodeUtf8(text.substr(offset));
    if (text[offset] == '\t') {
      out.push_back(' ');
    } else {
      AppendUtf8(next.size == 0 || SteersTerminal(next.value) ? U'\uFFFD' : next.value, out);
    }
    offset += std::max<size_t>(next.size, 1);
  }
  return offset;
}

std::string ShowPlace(std::string_view text, size_t offset) {
  size_t begin = offset;
  const auto starts_line = [&] { return begin == 0 || IsLineBreak(text[begin - 1]); };
  while (!starts_line() &&
         (offset - begin < kBytesBeforeCaret || IsContinuationByte(text[begin]))) {
    --begin;
  }
  std::string shown(starts_line() ? "" : kEllipsis);
  AppendHarmless(text.substr(begin), offset - begin, shown);
  const size_t indent = PositionAfter(shown).column - 1;

  std::string_view after = text.substr(offset);
  after = after.substr(0, after.find_first_of("\r\n"));
  if (AppendHarmless(after, kBytesAfterCaret, shown) < after.size()) shown.append(kEllipsis);
  return Cat(shown, "\n", std::string(indent, ' '), "^");
}

bool LooksLikeUtf16(std::string_view text) {
  return text.starts_with("\xFF\xFE") || text.starts_with("\xFE\xFF") ||
         (text.size() >= 2 && (text[0] == '\0') != (text[1] == '\0'));
}

}  // namespace

absl::StatusOr<std::string_view> CheckEncoding(std::string_view text) {
  constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
  if (text.starts_with(kByteOrderMark)) text.remove_prefix(kByteOrderMark.size());
  if (LooksLikeUtf16(text)) return SyntaxError(text, 0, "the text is UTF-16; save it as UTF-8");
  const size_t valid = ValidUtf8Length(text);
  if (valid == text.size()) return text;
  return SyntaxError(text, valid,
                     Cat("byte 0x", absl::Hex(static_cast<unsigned char>(text[valid])),
                         " is not valid UTF-8; if the text is Latin-1 or Windows-1252, save it as "
                         "UTF-8"));
}

std::string DecodeCodePointEscapes(std::string_view text) {
  constexpr std::u32string_view kLeftToStrings = U"\\\"'\n\r";
  std::string decoded;
  while (!text.empty()) {
    const CodePoint escape = DecodeCodePointEscape(text);
    if (escape.size > 0 && kLeftToStrings.find(escape.value) == std::u32string_view::npos) {
      AppendUtf8(escape.value, decoded);
      text.remove_prefix(escape.size);
      continue;
    }
    const std::string_view kept = text.substr(0, text[0] == '\\' ? 2 : text.find('\\'));
    decoded.append(kept);
    text.remove_prefix(kept.size());
  }
  return decoded;
}

absl::Status SyntaxError(std::string_view text, size_t offset, std::string_view cause) {
  const TextPosition position = PositionAfter(text.substr(0, offset));
  return absl::InvalidArgumentError(Cat("line ", position.line, ", column ", position.column, ": ",
                                        cause, "\n", ShowPlace(text, offset)));
}

}  // namespace atl::sparql
