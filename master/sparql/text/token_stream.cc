#include "master/sparql/text/token_stream.h"

#include "common/base/status.h"
#include "common/rdf/read/characters.h"
#include "master/sparql/text/hints.h"
#include "master/sparql/text/source.h"

namespace atl::sparql {

TokenStream::TokenStream(std::string_view text)
    : text_(text), lexer_(text), token_(lexer_.Scan(0)) {}

const Token& TokenStream::PeekNext() {
  if (!next_) next_ = lexer_.Scan(token_.end());
  return *next_;
}

void TokenStream::Advance() {
  passed_until_ = token_.end();
  token_ = next_ ? *next_ : lexer_.Scan(passed_until_);
  next_.reset();
}

Token TokenStream::Take() {
  const Token taken = token_;
  Advance();
  return taken;
}

void TokenStream::Expect(std::string_view spelling) {
  if (!Accept(spelling)) FailExpecting(Cat("\"", spelling, "\""));
}

void TokenStream::SplitSignFromNumber() {
  if (!token_.has_sign()) return;
  token_ = {TokenKind::kSymbol, token_.text.substr(0, 1), token_.offset};
  next_.reset();
}

std::string_view TokenStream::TextSince(size_t offset) const {
  return text_.substr(offset, passed_until_ - offset);
}

void TokenStream::FailAt(size_t offset, std::string_view cause) {
  if (failed()) return;
  status_ = SyntaxError(text_, offset, cause);
  stopped_at_escape_ = DecodeCodePointEscape(text_.substr(token_.offset)).size > 0 ||
                       DecodeCodePointEscape(text_.substr(token_.end())).size > 0;
  token_ = {TokenKind::kEnd, {}, text_.size()};
  next_.reset();
}

void TokenStream::FailExpecting(std::string_view what) {
  if (failed()) return;
  if (At(TokenKind::kEnd)) {
    FailAt(passed_until_, Cat("expected ", what, ", but the text ends"));
  } else {
    Fail(ExplainUnexpected(text_, token_, what));
  }
}

}  // namespace atl::sparql
