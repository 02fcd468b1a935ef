#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "common/rdf/read/byte_scan.h"
#include "common/rdf/read/characters.h"
#include "common/rdf/read/encoding.h"
#include "common/rdf/read/iri.h"
#include "common/rdf/read/quad_batch.h"
#include "common/rdf/term.h"

namespace atl {

struct SyntaxFault {
  size_t offset = 0;  // In the chunk.
  std::string cause;
};

// The word at the start of `text`, or nothing if there is none or it starts a prefixed name.
std::string_view KeywordAt(std::string_view text);

inline constexpr std::string_view kGraphKeyword = "GRAPH";

bool StartsWithGraphKeyword(std::string_view text);

enum class DirectiveKind { kNone, kPrefix, kBase };

struct DirectiveKeyword {
  DirectiveKind kind = DirectiveKind::kNone;
  size_t size = 0;
  bool needs_dot = false;  // "@prefix" does and "PREFIX" does not.
};

DirectiveKeyword DirectiveAt(std::string_view text);

// Reads the terms that N-Triples, N-Quads, Turtle and TriG share. A term points into the text where
// it can, and else into the batch. Each Read starts at its term's first character, and returns
// false once it has recorded a fault.
class Lexer {
 public:
  Lexer(QuadBatch& batch, size_t max_term_bytes) : batch_(batch), max_term_bytes_(max_term_bytes) {}

  // `unit` is what messages call the text.
  void Reset(std::string_view text, std::string_view unit = "file") {
    unit_ = unit;
    begin_ = next_ = text.data();
    end_ = begin_ + text.size();
    fault_.reset();
  }

  bool AtEnd() const { return next_ == end_; }
  char Peek() const { return AtEnd() ? '\0' : *next_; }
  std::string_view rest() const { return {next_, end_}; }
  std::string_view text() const { return {begin_, end_}; }
  size_t offset() const { return next_ - begin_; }
  void Skip(size_t size) { next_ += size; }

  bool Take(char character) {
    if (Peek() != character) return false;
    ++next_;
    return true;
  }

  void SkipBlanks() {
    while (Peek() == ' ' || Peek() == '\t') ++next_;
  }

  void SkipComment() {
    if (Peek() == '#') next_ = FindLineEnd(next_, end_);
  }

  // Blanks, line ends and comments.
  void SkipSpace() {
    do {
      SkipBlanks();
      SkipComment();
    } while (Take('\n') || Take('\r'));
  }

  // Also passes the byte-order marks that joining files leaves. False at the end.
  bool SkipToStatement() {
    for (SkipSpace(); rest().starts_with(kByteOrderMark); SkipSpace()) Skip(kByteOrderMark.size());
    return !AtEnd();
  }

  // `base` may be empty.
  bool ReadIri(std::string_view base, std::string_view& iri) {
    const char* stop = FindByte(next_ + 1, end_, kNeedsCareInIri);
    iri = {next_ + 1, stop};
    if (stop == end_ || *stop != '>' || iri.size() > max_term_bytes_ ||
        !(iri.starts_with("http:") || IsAbsoluteIri(iri))) [[unlikely]] {
      return ReadUnusualIri(base, iri);
    }
    next_ = stop + 1;
    return true;
  }

  // Between single marks of either kind.
  bool ReadShortString(std::string_view& text) {
    const char* stop = FindInString(next_ + 1, *next_);
    text = {next_ + 1, stop};
    if (stop == end_ || *stop != *next_ || text.size() > max_term_bytes_) [[unlikely]] {
      return ReadUnusualString(1, text);
    }
    next_ = stop + 1;
    return true;
  }

  // Between single or triple marks.
  bool ReadString(std::string_view& text) {
    const bool triple = end_ - next_ >= 3 && next_[1] == *next_ && next_[2] == *next_;
    return triple ? ReadUnusualString(3, text) : ReadShortString(text);
  }

  bool ReadBlankNode(TermView& node);
  bool ReadLanguage(std::string_view& language);

  // Refuses a term of `size` bytes that starts here, if it is too long.
  bool CheckSize(size_t size) { return size <= max_term_bytes_ || FailTooLong(); }

  bool Fail(std::string cause);
  // "expected `what`, found ...", and then `hint` if there is one.
  bool Expected(std::string_view what, std::string_view hint = {});

  std::optional<SyntaxFault>& fault() { return fault_; }

 private:
  // What IRIREF forbids, and all that is not ASCII. Setting bit 1 maps < to > and \ to ^.
  static constexpr auto kNeedsCareInIri = [](auto byte) {
    return (byte <= ' ') | (byte == '"') | ((byte | 2) == '>') | ((byte | 2) == '^') |
           (byte == '`') | ((byte >= '{') & (byte <= '}'));
  };

  // The next mark, backslash, line end, other early control character or byte outside ASCII.
  const char* FindInString(const char* from, char mark) const {
    return FindByte(from, end_, [mark = static_cast<int8_t>(mark)](auto byte) {
      return (byte == mark) | (byte == '\\') | (byte <= '\r');
    });
  }

  bool ReadUnusualIri(std::string_view base, std::string_view& iri);
  bool ReadUnusualString(size_t marks, std::string_view& text);
  bool SkipWideCharacters(const char*& at);
  void Unescape(const char*& copied, const char*& at, CodePoint escape);
  std::string_view Unescaped(const char* copied, const char* at);
  bool FailAt(const char* at, std::string cause);
  bool FailInIri(const char* at);
  bool FailEscape(const char* at);
  bool FailTooLong();

  QuadBatch& batch_;
  size_t max_term_bytes_;
  std::string_view unit_;
  const char* begin_ = nullptr;
  const char* next_ = nullptr;
  const char* end_ = nullptr;
  std::string unescaped_;  // The current term, up to and with its latest escape.
  std::optional<SyntaxFault> fault_;
};

}  // namespace atl
