#include "common/rdf/write/turtle_terms.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/str_replace.h"
#include "common/base/status.h"
#include "common/rdf/read/characters.h"
#include "common/rdf/vocabulary.h"

namespace atl {
namespace {

ByteVector IsSpecialInIri(ByteLanes bytes) {
  return (bytes <= ' ') | (bytes == '"') | (bytes == '<') | (bytes == '>') | (bytes == '\\') |
         (bytes == '^') | (bytes == '`') | (bytes - '{' <= '}' - '{') | (bytes == 0x7f);
}

ByteVector IsSpecialInString(ByteLanes bytes) {
  return (bytes < ' ') | (bytes == '"') | (bytes == '\\') | (bytes == 0x7f);
}

// Most terms need no escape, and are copied at speed. The rest go through ToNTriples.
template <ByteVector (*kSpecial)(ByteLanes)>
void AppendDelimited(TermKind kind, std::string_view text, char open, char close, TextBuffer& out) {
  const size_t start = out.size();
  out.Append(open);
  if (out.AppendUntil<kSpecial>(text) == text.size()) [[likely]] {
    out.Append(close);
    return;
  }
  out.Truncate(start);
  out.Append(ToNTriples({kind, text}));
}

void AppendIri(std::string_view iri, TextBuffer& out) {
  AppendDelimited<IsSpecialInIri>(TermKind::kIri, iri, '<', '>', out);
}

// \uXXXX takes six bytes, which could carry a huge literal past the size of statement that a reader
// takes. So such a one keeps its control characters, as the grammar allows.
void AppendString(std::string_view text, TextBuffer& out) {
  constexpr size_t kHugeBytes = size_t{64} << 20;
  if (text.size() < kHugeBytes) [[likely]] {
    AppendDelimited<IsSpecialInString>(TermKind::kLiteral, text, '"', '"', out);
    return;
  }
  out.Append('"');
  for (size_t start = 0; start < text.size(); start += TextBuffer::kPieceBytes) {
    out.Append(absl::StrReplaceAll(
        ToAbsl(text.substr(start, TextBuffer::kPieceBytes)),
        {{"\"", "\\\""}, {"\\", "\\\\"}, {"\n", "\\n"}, {"\r", "\\r"}, {"\t", "\\t"}}));
  }
  out.Append('"');
}

absl::Status AppendLiteral(const TermView& term, TextBuffer& out) {
  AppendString(term.value, out);
  if (!term.language.empty()) {
    if (LanguageTagLength(term.language) != term.language.size()) {
      return absl::FailedPreconditionError(
          Cat("this format cannot carry the malformed language tag ",
              QuoteForMessage(term.language), "; SELECT it as JSON"));
    }
    out.Append('@');
    out.Append(term.language);
  } else if (!term.datatype.empty()) {
    out.Append("^^");
    AppendIri(term.datatype, out);
  }
  return absl::OkStatus();
}

bool CanStandBare(const TermView& term) {
  if (term.datatype.empty()) return false;
  if (term.datatype == xsd::kBoolean) return term.value == "true" || term.value == "false";
  const NumberToken number = ScanNumber(term.value);
  return number.size > 0 && number.size == term.value.size() && number.datatype == term.datatype;
}

}  // namespace

void AppendBlankLabel(std::string_view label, TextBuffer& out) {
  constexpr std::string_view kRespelled = "hex-";
  const auto is_safe = [](char byte) {
    return absl::ascii_isalnum(byte) || byte == '_' || byte == '-';
  };
  if (!label.empty() && !label.starts_with('-') && !label.starts_with(kRespelled) &&
      std::all_of(label.begin(), label.end(), is_safe)) {
    out.Append(label);
    return;
  }
  out.Append(kRespelled);
  out.Append(absl::BytesToHexString(ToAbsl(label)));
}

absl::Status AppendFullTerm(const TermView& term, TextBuffer& out) {
  if (term.kind == TermKind::kLiteral) return AppendLiteral(term, out);
  if (term.kind == TermKind::kIri) {
    AppendIri(term.value, out);
  } else if (term.kind == TermKind::kBlank) {
    out.Append("_:");
    AppendBlankLabel(term.value, out);
  }
  return absl::OkStatus();
}

absl::Status AppendShortTerm(const TermView& term, TextBuffer& out) {
  if (!CanStandBare(term)) return AppendFullTerm(term, out);
  out.Append(term.value);
  return absl::OkStatus();
}

}  // namespace atl
