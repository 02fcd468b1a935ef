#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace atl::sparql {

enum class TokenKind : uint8_t {
  kEnd,
  kInvalid,
  kSymbol,
  kWord,  // A keyword, or letters that are none.
  kVariable,
  kIri,
  kPrefixedName,
  kBlankLabel,
  kString,
  kLanguageTag,
  kInteger,
  kDecimal,
  kDouble,
};

struct Token {
  TokenKind kind = TokenKind::kEnd;
  std::string_view text;  // As written, with its quotes, brackets and escapes.
  size_t offset = 0;

  // Whether this is the symbol or, in any case, the keyword that `spelling` gives in capitals.
  bool Is(std::string_view spelling) const {
    if (text.size() != spelling.size()) return false;
    if (kind == TokenKind::kSymbol) return text == spelling;
    if (kind != TokenKind::kWord) return false;
    for (size_t i = 0; i < text.size(); ++i) {
      const int capital = text[i] >= 'a' ? text[i] - ('a' - 'A') : text[i];
      if (capital != spelling[i]) return false;
    }
    return true;
  }

  bool is_number() const { return kind >= TokenKind::kInteger; }
  bool has_sign() const { return is_number() && (text[0] == '+' || text[0] == '-'); }
  size_t end() const { return offset + text.size(); }
};

// Finds the terminals of https://www.w3.org/TR/sparql11-query/#sparqlGrammar, the longest first.
class Lexer {
 public:
  // `text` must be valid UTF-8.
  explicit Lexer(std::string_view text) : text_(text) {}

  // The first token at or after `offset`, which must not be less than at the call before.
  Token Scan(size_t offset);

 private:
  size_t SkipSpaceAndComments(size_t offset) const;
  Token ScanName(size_t offset);

  std::string_view text_;

  // No prefixed name starts before this. Without it, "true-1true-1..." would take quadratic time.
  size_t prefixless_until_ = 0;
};

}  // namespace atl::sparql
