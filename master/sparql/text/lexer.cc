#include "master/sparql/text/lexer.h"

#include "absl/strings/ascii.h"
#include "common/rdf/read/characters.h"
#include "common/rdf/vocabulary.h"

namespace atl::sparql {
namespace {

struct Match {
  TokenKind kind;
  size_t size;
};

// VARNAME.
size_t VariableNameLength(std::string_view text) {
  size_t size = 0;
  while (size < text.size()) {
    if (absl::ascii_isalnum(text[size]) || text[size] == '_') {
      ++size;
      continue;
    }
    if (absl::ascii_isascii(text[size])) break;
    const CodePoint next = DecodeUtf8(text.substr(size));
    if (!(size == 0 ? IsPnCharsU(next.value) : IsPnChars(next.value))) break;
    size += next.size;
  }
  return size;
}

// A token of `kind` if `name_size` bytes of name follow its `mark_size` bytes of punctuation.
Match MatchMarked(TokenKind kind, size_t mark_size, size_t name_size) {
  return {name_size > 0 ? kind : TokenKind::kInvalid, mark_size + name_size};
}

Match MatchSymbol(std::string_view text) {
  const std::string_view pair = text.substr(0, 2);
  const bool is_pair =
      pair == "||" || pair == "&&" || pair == "!=" || pair == "<=" || pair == ">=" || pair == "^^";
  return {TokenKind::kSymbol, is_pair ? 2U : 1U};
}

Match MatchIriOrSymbol(std::string_view text) {
  for (size_t i = 1; i < text.size(); ++i) {
    if (!IsForbiddenInIri(static_cast<unsigned char>(text[i])) || text[i] == '\\') continue;
    if (text[i] == '>') return {TokenKind::kIri, i + 1};
    break;
  }
  return MatchSymbol(text);
}

Match MatchString(std::string_view text) {
  const bool is_long = text.starts_with(R"(""")") || text.starts_with("'''");
  const std::string_view quotes = text.substr(0, is_long ? 3 : 1);
  for (size_t i = quotes.size(); i < text.size(); ++i) {
    if (text[i] == '\\') {
      ++i;
    } else if (text[i] == quotes[0] && text.substr(i).starts_with(quotes)) {
      return {TokenKind::kString, i + quotes.size()};
    } else if (!is_long && (text[i] == '\n' || text[i] == '\r')) {
      break;
    }
  }
  return {TokenKind::kInvalid, quotes.size()};
}

Match MatchNumberOrSymbol(std::string_view text) {
  const NumberToken number = ScanNumber(text);
  if (number.size == 0) return {TokenKind::kSymbol, 1};
  if (number.datatype == xsd::kInteger) return {TokenKind::kInteger, number.size};
  return {number.datatype == xsd::kDecimal ? TokenKind::kDecimal : TokenKind::kDouble, number.size};
}

Match MatchUnnamed(std::string_view text) {
  const std::string_view rest = text.substr(1);
  switch (text[0]) {
    case '?':
    case '$': {
      const size_t size = VariableNameLength(rest);
      return {size > 0 ? TokenKind::kVariable : TokenKind::kSymbol, 1 + size};
    }
    case '<':
      return MatchIriOrSymbol(text);
    case '"':
    case '\'':
      return MatchString(text);
    case '@':
      return MatchMarked(TokenKind::kLanguageTag, 1, LanguageTagLength(rest));
    case '_':
      if (!rest.starts_with(':')) return {TokenKind::kInvalid, 1};
      return MatchMarked(TokenKind::kBlankLabel, 2, BlankLabelLength(rest.substr(1)));
    case '+':
    case '-':
    case '.':
      return MatchNumberOrSymbol(text);
    default:
      if (absl::ascii_isdigit(text[0])) return MatchNumberOrSymbol(text);
      return absl::ascii_ispunct(text[0]) ? MatchSymbol(text) : Match{TokenKind::kInvalid, 1};
  }
}

// A word ends before a digit, as in "LIMIT10", unless it names a hash function.
size_t WordLength(std::string_view text) {
  size_t size = 0;
  while (size < text.size() && (absl::ascii_isalpha(text[size]) || text[size] == '_')) ++size;
  const Token letters{TokenKind::kWord, text.substr(0, size)};
  if (!letters.Is("MD") && !letters.Is("SHA")) return size;
  while (size < text.size() && absl::ascii_isdigit(text[size])) ++size;
  return size;
}

}  // namespace

Token Lexer::Scan(size_t offset) {
  offset = SkipSpaceAndComments(offset);
  const std::string_view rest = text_.substr(offset);
  if (rest.empty()) return {TokenKind::kEnd, rest, offset};
  if (absl::ascii_isalpha(rest[0]) || rest[0] == ':' || !absl::ascii_isascii(rest[0])) {
    return ScanName(offset);
  }
  const Match match = MatchUnnamed(rest);
  return {match.kind, rest.substr(0, match.size), offset};
}

size_t Lexer::SkipSpaceAndComments(size_t offset) const {
  for (bool in_comment = false; offset < text_.size(); ++offset) {
    const char byte = text_[offset];
    if (byte == '\n' || byte == '\r') {
      in_comment = false;
    } else if (byte == '#') {
      in_comment = true;
    } else if (!in_comment && byte != ' ' && byte != '\t') {
      break;
    }
  }
  return offset;
}

Token Lexer::ScanName(size_t offset) {
  const std::string_view rest = text_.substr(offset);
  if (offset >= prefixless_until_) {
    const size_t colon = PrefixLength(rest);
    if (rest.substr(colon).starts_with(':')) {
      const size_t size = colon + 1 + LocalNameLength(rest.substr(colon + 1));
      return {TokenKind::kPrefixedName, rest.substr(0, size), offset};
    }
    prefixless_until_ = offset + colon;
  }
  const size_t size = WordLength(rest);
  if (size == 0) return {TokenKind::kInvalid, rest.substr(0, DecodeUtf8(rest).size), offset};
  return {TokenKind::kWord, rest.substr(0, size), offset};
}

}  // namespace atl::sparql
