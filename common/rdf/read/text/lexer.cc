#include "common/rdf/read/text/lexer.h"

#include <algorithm>
#include <utility>

#include "absl/strings/match.h"
#include "common/base/status.h"
#include "common/rdf/read/faults.h"

namespace atl {
namespace {

bool IsAscii(char byte) { return (byte & 0x80) == 0; }
bool IsLineEnd(char byte) { return byte == '\n' || byte == '\r'; }

}  // namespace

std::string_view KeywordAt(std::string_view text) {
  const size_t size = PrefixLength(text);
  return text.substr(size).starts_with(':') ? std::string_view() : text.substr(0, size);
}

bool StartsWithGraphKeyword(std::string_view text) {
  return !text.empty() && (text[0] | 0x20) == 'g' &&
         absl::EqualsIgnoreCase(ToAbsl(KeywordAt(text)), ToAbsl(kGraphKeyword));
}

DirectiveKeyword DirectiveAt(std::string_view text) {
  if (text.starts_with('@')) {
    const std::string_view word = text.substr(0, 1 + LanguageTagLength(text.substr(1)));
    if (word == "@prefix") return {DirectiveKind::kPrefix, word.size(), true};
    if (word == "@base") return {DirectiveKind::kBase, word.size(), true};
  } else if (!text.empty() && ((text[0] | 0x20) == 'p' || (text[0] | 0x20) == 'b')) {
    const absl::string_view word = ToAbsl(KeywordAt(text));
    if (absl::EqualsIgnoreCase(word, "PREFIX")) return {DirectiveKind::kPrefix, word.size()};
    if (absl::EqualsIgnoreCase(word, "BASE")) return {DirectiveKind::kBase, word.size()};
  }
  return {};
}

bool Lexer::ReadUnusualIri(std::string_view base, std::string_view& iri) {
  unescaped_.clear();
  const char* copied = next_ + 1;
  const char* at = copied;
  while ((at = FindByte(at, end_, kNeedsCareInIri)) == end_ || *at != '>') {
    if (at != end_ && *at == '\\') {
      const CodePoint escape = DecodeCodePointEscape({at, end_});
      if (escape.size == 0) return FailEscape(at);
      if (!IsToleratedInIri(escape.value)) {
        return FailAt(at, ForbiddenInIriCause(std::string(1, static_cast<char>(escape.value))));
      }
      Unescape(copied, at, escape);
    } else if (at == end_ || IsAscii(*at)) {
      return FailInIri(at);
    } else if (!SkipWideCharacters(at)) {
      return false;
    }
  }
  iri = Unescaped(copied, at);
  if (!IsAbsoluteIri(iri)) {
    if (base.empty()) return Fail(NoBaseCause(iri));
    iri = batch_.Keep(ResolveIri(base, iri));
  }
  if (!CheckSize(iri.size())) return false;
  next_ = at + 1;
  return true;
}

bool Lexer::ReadUnusualString(size_t marks, std::string_view& text) {
  unescaped_.clear();
  const std::string_view closing(next_, marks);
  const char* copied = next_ + marks;
  const char* at = copied;
  while (at = FindInString(at, *next_), !std::string_view(at, end_).starts_with(closing)) {
    if (at == end_) return Fail("this string is never closed");
    if (marks == 1 && IsLineEnd(*at)) {
      return Fail("this string is not closed on its line: write a line break in it as \\n");
    }
    if (*at == '\\') {
      const CodePoint escape = DecodeStringEscape({at, end_});
      if (escape.size == 0) return FailEscape(at);
      Unescape(copied, at, escape);
    } else if (IsAscii(*at)) {
      ++at;
    } else if (!SkipWideCharacters(at)) {
      return false;
    }
  }
  if (!CheckSize(unescaped_.size() + (at - copied))) return false;
  text = Unescaped(copied, at);
  next_ = at + marks;
  return true;
}

bool Lexer::ReadBlankNode(TermView& node) {
  if (!rest().starts_with("_:")) return Expected("\"_:\" and a blank node's label");
  Skip(2);
  const size_t size = BlankLabelLength(rest());
  if (size == 0) return Expected("a blank node's label");
  if (!CheckSize(size)) return false;
  node = batch_.LabelledNode({next_, size});
  Skip(size);
  return true;
}

bool Lexer::ReadLanguage(std::string_view& language) {
  Skip(1);
  language = {next_, LanguageTagLength(rest())};
  if (language.empty()) return Expected("a language tag");
  if (!CheckSize(language.size())) return false;
  Skip(language.size());
  if (Peek() != '_' || rest().starts_with("_:")) return true;
  return Fail("the parts of a language tag are joined by \"-\", as in en-GB");
}

bool Lexer::SkipWideCharacters(const char*& at) {
  while (at != end_ && !IsAscii(*at)) {
    const uint32_t size = DecodeUtf8({at, end_}).size;
    if (size == 0) return FailAt(at, NotUtf8Cause({at, end_}));
    at += size;
  }
  return true;
}

void Lexer::Unescape(const char*& copied, const char*& at, CodePoint escape) {
  unescaped_.append(copied, at - copied);
  AppendUtf8(escape.value, unescaped_);
  copied = at += escape.size;
}

std::string_view Lexer::Unescaped(const char* copied, const char* at) {
  constexpr size_t kLargestKeptCapacity = 1 << 20;
  if (unescaped_.empty()) return {copied, at};
  const std::string_view text = batch_.Keep(unescaped_, {copied, at});
  if (unescaped_.capacity() > kLargestKeptCapacity) std::string().swap(unescaped_);
  return text;
}

bool Lexer::Fail(std::string cause) { return FailAt(next_, std::move(cause)); }

bool Lexer::FailAt(const char* at, std::string cause) {
  fault_ = {static_cast<size_t>(at - begin_), std::move(cause)};
  return false;
}

bool Lexer::Expected(std::string_view what, std::string_view hint) {
  // The word ends at a dot too, since a chunk may, and a message must not depend on the chunks.
  const std::string_view ahead = rest().substr(0, 200);
  std::string_view word = ahead.substr(0, ahead.find_first_of(" \t\r\n"));
  if (const size_t stop = word.find_first_of(word.starts_with('<') ? ">" : ".{}");
      stop != std::string_view::npos) {
    word = word.substr(0, stop + 1);
  }
  // Four bytes from the end, a character may only seem broken because `ahead` cut it.
  if (const size_t valid = ValidUtf8Length(word); valid < std::min<size_t>(word.size(), 196)) {
    return FailAt(next_ + valid, NotUtf8Cause(word.substr(valid)));
  }
  std::string found = QuoteForMessage(word);
  if (word.empty()) found = Cat("the end of the ", AtEnd() ? unit_ : "line");
  return Fail(Cat("expected ", what, ", found ", found, hint.empty() ? "" : ": ", hint));
}

bool Lexer::FailInIri(const char* at) {
  if (at == end_ || IsLineEnd(*at)) return Fail("this IRI is not closed by \">\" on its line");
  if (rest().starts_with("<<")) return Fail("quoted triples (RDF-star) are not supported");
  return FailAt(at, ForbiddenInIriCause({at, 1}));
}

bool Lexer::FailEscape(const char* at) {
  const std::string_view text(at, end_);
  if (text.starts_with("\\u") || text.starts_with("\\U")) {
    return FailAt(at, Cat(text.substr(0, 2), " must be followed by the ", text[1] == 'u' ? 4 : 8,
                          " hexadecimal digits of a Unicode character"));
  }
  const std::string_view escape = text.substr(0, 1 + DecodeUtf8(text.substr(1)).size);
  return FailAt(at, Cat(QuoteForMessage(escape), " is not an escape here: write a backslash as ",
                        *next_ == '<' ? "%5C" : "\\\\"));
}

bool Lexer::FailTooLong() { return Fail(TooLongCause("term", max_term_bytes_)); }

}  // namespace atl
