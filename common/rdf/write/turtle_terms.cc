#include "common/rdf/write/turtle_terms.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "common/base/status.h"
#include "common/rdf/vocabulary.h"

namespace atl {
namespace {

LaneMask IsSpecialInIri(ByteLanes bytes) {
  return (bytes <= ' ') | (bytes == '"') | (bytes == '<') | (bytes == '>') | (bytes == '\\') |
         (bytes == '^') | (bytes == '`') | (bytes - '{' <= '}' - '{') | (bytes == 0x7f);
}

LaneMask IsSpecialInString(ByteLanes bytes) {
  return (bytes < ' ') | (bytes == '"') | (bytes == '\\') | (bytes == 0x7f);
}

// Most terms need no escape, and are copied at speed. The rest go through ToNTriples.
template <LaneMask (*kSpecial)(ByteLanes)>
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

bool IsLanguageTag(std::string_view tag) {
  bool in_first_part = true;
  char previous = '-';
  for (const char character : tag) {
    if (character == '-') {
      if (previous == '-') return false;
      in_first_part = false;
    } else if (!(in_first_part ? absl::ascii_isalpha(character) : absl::ascii_isalnum(character))) {
      return false;
    }
    previous = character;
  }
  return previous != '-';
}

absl::Status AppendLiteral(const TermView& term, TextBuffer& out) {
  AppendDelimited<IsSpecialInString>(TermKind::kLiteral, term.value, '"', '"', out);
  if (!term.language.empty()) {
    if (!IsLanguageTag(term.language)) {
      return absl::FailedPreconditionError(
          Cat("this format cannot carry the malformed language tag \"",
              absl::CHexEscape(ToAbsl(term.language)), "\"; SELECT it as JSON"));
    }
    out.Append('@');
    out.Append(term.language);
  } else if (!term.datatype.empty()) {
    out.Append("^^");
    AppendIri(term.datatype, out);
  }
  return absl::OkStatus();
}

// Takes one character off the front if it is among `choices`.
bool Skip(std::string_view choices, std::string_view& text) {
  if (text.empty() || choices.find(text.front()) == std::string_view::npos) return false;
  text.remove_prefix(1);
  return true;
}

bool SkipDigits(std::string_view& text) {
  const size_t before = text.size();
  while (!text.empty() && absl::ascii_isdigit(text.front())) text.remove_prefix(1);
  return text.size() < before;
}

// The datatype that Turtle gives `text` when it stands bare. Empty if it cannot stand bare.
std::string_view DatatypeOfBare(std::string_view text) {
  if (text == "true" || text == "false") return xsd::kBoolean;
  Skip("+-", text);
  const bool has_whole = SkipDigits(text);
  if (text.empty()) return has_whole ? xsd::kInteger : "";
  const bool has_fraction = Skip(".", text) && SkipDigits(text);
  if (text.empty()) return has_fraction ? xsd::kDecimal : "";
  if (!(has_whole || has_fraction) || !Skip("eE", text)) return "";
  Skip("+-", text);
  return SkipDigits(text) && text.empty() ? xsd::kDouble : "";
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
  if (term.datatype.empty() || term.datatype != DatatypeOfBare(term.value)) {
    return AppendFullTerm(term, out);
  }
  out.Append(term.value);
  return absl::OkStatus();
}

}  // namespace atl
