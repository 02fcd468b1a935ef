#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace atl {

enum class TermKind : uint8_t { kUnbound, kBlank, kIri, kLiteral };

// An RDF term (https://www.w3.org/TR/rdf11-concepts/#section-rdf-graph) whose text lives elsewhere.
//
// A literal has a language, or a datatype, or neither: xsd:string and rdf:langString are never
// spelled out, so that one term has one form. Language tags keep their case and compare without it.
struct TermView {
  TermKind kind = TermKind::kUnbound;
  std::string_view value;  // The IRI, the label without "_:", or the lexical form. UTF-8.
  std::string_view datatype;
  std::string_view language;

  static TermView Iri(std::string_view iri) { return {TermKind::kIri, iri}; }
  static TermView Blank(std::string_view label) { return {TermKind::kBlank, label}; }
  static TermView String(std::string_view text) { return {TermKind::kLiteral, text}; }
  static TermView Tagged(std::string_view text, std::string_view language) {
    return {TermKind::kLiteral, text, {}, language};
  }
  static TermView Typed(std::string_view text, std::string_view datatype) {
    const bool plain = datatype == "http://www.w3.org/2001/XMLSchema#string";
    return {TermKind::kLiteral, text, plain ? std::string_view() : datatype};
  }

  bool bound() const { return kind != TermKind::kUnbound; }
};

bool operator==(const TermView& left, const TermView& right);

// A TermView that owns its text.
struct Term {
  TermKind kind = TermKind::kUnbound;
  std::string value;
  std::string datatype;
  std::string language;

  Term() = default;
  explicit Term(const TermView& view)
      : kind(view.kind), value(view.value), datatype(view.datatype), language(view.language) {}

  TermView view() const { return {kind, value, datatype, language}; }
  bool operator==(const Term& other) const { return view() == other.view(); }
};

// Appends the term as N-Triples writes it, or nothing if it is unbound.
void AppendNTriples(const TermView& term, std::string& out);
std::string ToNTriples(const TermView& term);

}  // namespace atl
