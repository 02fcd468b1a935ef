#include "common/rdf/term.h"

#include "absl/strings/match.h"
#include "common/base/status.h"

namespace atl {
namespace {

void AppendCodePointEscape(unsigned char byte, std::string& out) {
  constexpr std::string_view kDigits = "0123456789ABCDEF";
  out.append("\\u00");
  out.push_back(kDigits[byte >> 4]);
  out.push_back(kDigits[byte & 15]);
}

constexpr bool IsEscapedInIri(unsigned char byte) {
  return byte <= ' ' || byte == '<' || byte == '>' || byte == '"' || byte == '{' || byte == '}' ||
         byte == '|' || byte == '^' || byte == '`' || byte == '\\' || byte == 0x7f;
}

void AppendIri(std::string_view iri, std::string& out) {
  out.push_back('<');
  size_t copied = 0;
  for (size_t i = 0; i < iri.size(); ++i) {
    if (!IsEscapedInIri(iri[i])) continue;
    out.append(iri.substr(copied, i - copied));
    AppendCodePointEscape(iri[i], out);
    copied = i + 1;
  }
  out.append(iri.substr(copied));
  out.push_back('>');
}

void AppendQuoted(std::string_view text, std::string& out) {
  constexpr std::string_view kShortEscaped = "\"\\\n\r\t\b\f";
  constexpr std::string_view kShortEscapes = "\"\\nrtbf";
  out.push_back('"');
  size_t copied = 0;
  for (size_t i = 0; i < text.size(); ++i) {
    const auto byte = static_cast<unsigned char>(text[i]);
    if (byte >= ' ' && byte != '"' && byte != '\\' && byte != 0x7f) continue;
    out.append(text.substr(copied, i - copied));
    if (const size_t found = kShortEscaped.find(text[i]); found != std::string_view::npos) {
      out.push_back('\\');
      out.push_back(kShortEscapes[found]);
    } else {
      AppendCodePointEscape(byte, out);
    }
    copied = i + 1;
  }
  out.append(text.substr(copied));
  out.push_back('"');
}

}  // namespace

bool operator==(const TermView& left, const TermView& right) {
  return left.kind == right.kind && left.value == right.value && left.datatype == right.datatype &&
         absl::EqualsIgnoreCase(ToAbsl(left.language), ToAbsl(right.language));
}

void AppendNTriples(const TermView& term, std::string& out) {
  switch (term.kind) {
    case TermKind::kUnbound:
      return;
    case TermKind::kBlank:
      out.append("_:").append(term.value);
      return;
    case TermKind::kIri:
      AppendIri(term.value, out);
      return;
    case TermKind::kLiteral:
      AppendQuoted(term.value, out);
      if (!term.language.empty()) {
        out.append("@").append(term.language);
      } else if (!term.datatype.empty()) {
        AppendIri(term.datatype, out.append("^^"));
      }
  }
}

std::string ToNTriples(const TermView& term) {
  std::string out;
  AppendNTriples(term, out);
  return out;
}

}  // namespace atl
