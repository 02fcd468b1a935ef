#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

#include "absl/status/status.h"
#include "master/sparql/text/lexer.h"

namespace atl::sparql {

// A parser's place in its text, and its first failure. After a failure the token is always kEnd.
class TokenStream {
 public:
  // `text` must be valid UTF-8, and outlive the stream and its tokens.
  explicit TokenStream(std::string_view text);

  const Token& token() const { return token_; }
  const Token& PeekNext();
  void Advance();
  Token Take();

  // A `spelling` is a symbol, or a keyword in capitals.
  bool At(TokenKind kind) const { return token_.kind == kind; }
  bool At(std::string_view spelling) const { return token_.Is(spelling); }
  bool Accept(std::string_view spelling) {
    if (!At(spelling)) return false;
    Advance();
    return true;
  }
  void Expect(std::string_view spelling);

  // After an operand, "-1" is a subtraction: makes the sign of a number a token of its own.
  void SplitSignFromNumber();

  // From `offset` to the end of the last token that was passed.
  std::string_view TextSince(size_t offset) const;

  void FailAt(size_t offset, std::string_view cause);
  void Fail(std::string_view cause) { FailAt(token_.offset, cause); }

  // Fails because the token is not `what`, or for a better cause if the token shows one.
  void FailExpecting(std::string_view what);

  bool failed() const { return !status_.ok(); }
  const absl::Status& status() const { return status_; }

  // Whether the failure came at a \u escape outside any string or IRI.
  bool StoppedAtCodePointEscape() const { return stopped_at_escape_; }

 private:
  std::string_view text_;
  Lexer lexer_;
  Token token_;
  std::optional<Token> next_;
  size_t passed_until_ = 0;
  absl::Status status_;
  bool stopped_at_escape_ = false;
};

}  // namespace atl::sparql
