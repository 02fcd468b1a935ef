#include "common/rdf/read/text/turtle_terms.h"

#include "common/base/status.h"
#include "common/rdf/read/characters.h"
#include "common/rdf/read/faults.h"
#include "common/rdf/vocabulary.h"

namespace atl {

bool TurtleTerms::ReadDirective(DirectiveKeyword keyword) {
  lexer_.Skip(keyword.size);
  lexer_.SkipSpace();
  std::string_view prefix;
  if (keyword.kind == DirectiveKind::kPrefix) {
    prefix = lexer_.rest().substr(0, PrefixLength(lexer_.rest()));
    lexer_.Skip(prefix.size());
    if (!lexer_.Take(':')) return lexer_.Expected("a prefix that ends in \":\"");
    lexer_.SkipSpace();
  }
  const bool has_iri = lexer_.Peek() == '<';
  std::string_view iri;
  const bool read = has_iri ? lexer_.ReadIri(base_, iri) : lexer_.Expected("an IRI in < >");
  // If the fault is skipped, what follows must not be read with the meaning that this replaced. A
  // stray line that only starts with the word "base" replaces nothing.
  if (keyword.kind == DirectiveKind::kPrefix) {
    ForgetPrefix(prefix);
    if (!read || !SetPrefix(prefix, iri)) return false;
  } else {
    if (has_iri || keyword.needs_dot) base_.clear();
    if (!read || !SetBase(iri)) return false;
  }
  if (!keyword.needs_dot) return true;
  lexer_.SkipSpace();
  return lexer_.Take('.') || lexer_.Expected("\".\" after the directive");
}

bool TurtleTerms::SetBase(std::string_view iri) {
  if (iri.size() > kMaxBaseBytes) return lexer_.Fail(TooLongCause("base", kMaxBaseBytes));
  base_ = iri;
  return true;
}

void TurtleTerms::ForgetPrefix(std::string_view prefix) {
  if (const auto old = prefixes_.extract(ToAbsl(prefix))) prefix_bytes_ -= old.mapped().size();
}

bool TurtleTerms::SetPrefix(std::string_view prefix, std::string_view iri) {
  if (prefix_bytes_ + iri.size() > options_.max_statement_bytes) {
    return lexer_.Fail(TooLongCause("list of prefixes", options_.max_statement_bytes));
  }
  prefix_bytes_ += iri.size();
  prefixes_[ToAbsl(prefix)] = iri;
  if (options_.on_prefix) options_.on_prefix(prefix, iri);
  return true;
}

bool TurtleTerms::ReadVerb(TermView& term) {
  term = TermView::Iri(rdf::kType);
  return TakeKeyword("a") || ReadIri("a predicate", term.value);
}

bool TurtleTerms::ReadResource(std::string_view role, TermView& term) {
  if (lexer_.Peek() == '_') return lexer_.ReadBlankNode(term);
  term = TermView::Iri({});
  return ReadIri(role, term.value);
}

bool TurtleTerms::ReadObject(TermView& term) {
  const char first = lexer_.Peek();
  if (first == '"' || first == '\'') return ReadQuotedLiteral(term);
  if (first >= '+' && first <= '9') {
    if (const NumberToken number = ScanNumber(lexer_.rest()); number.size != 0) {
      if (!lexer_.CheckSize(number.size)) return false;
      term = TermView::Typed(lexer_.rest().substr(0, number.size), number.datatype);
      lexer_.Skip(number.size);
      return true;
    }
  }
  if (TakeKeyword("true") || TakeKeyword("false")) {
    term = TermView::Typed(first == 't' ? "true" : "false", xsd::kBoolean);
    return true;
  }
  return ReadResource("an object", term);
}

bool TurtleTerms::ReadIri(std::string_view role, std::string_view& iri) {
  return lexer_.Peek() == '<' ? lexer_.ReadIri(base_, iri) : ReadPrefixedName(role, iri);
}

bool TurtleTerms::ReadPrefixedName(std::string_view role, std::string_view& iri) {
  const std::string_view text = lexer_.rest();
  const std::string_view prefix = text.substr(0, PrefixLength(text));
  if (!text.substr(prefix.size()).starts_with(':')) return lexer_.Expected(role);
  const std::string_view after = text.substr(prefix.size() + 1);
  const auto declared = prefixes_.find(ToAbsl(prefix));
  if (declared == prefixes_.end()) {
    if (after.starts_with("//")) return lexer_.Expected(role, "an IRI goes between < and >");
    return lexer_.Fail(Cat("prefix ", QuoteForMessage(Cat(prefix, ":")), " is not declared"));
  }
  const std::string_view local_name = after.substr(0, LocalNameLength(after));
  if (local_name.find('\\') == std::string_view::npos) {
    iri = batch_.Keep(declared->second, local_name);
  } else {
    std::string unescaped;
    AppendLocalName(local_name, unescaped);
    iri = batch_.Keep(declared->second, unescaped);
  }
  if (!lexer_.CheckSize(iri.size())) return false;
  lexer_.Skip(prefix.size() + 1 + local_name.size());
  return true;
}

bool TurtleTerms::ReadQuotedLiteral(TermView& term) {
  term = TermView::String({});
  if (!lexer_.ReadString(term.value)) return false;
  lexer_.SkipSpace();
  if (lexer_.Peek() == '@') return lexer_.ReadLanguage(term.language);
  if (!lexer_.rest().starts_with("^^")) return true;
  lexer_.Skip(2);
  lexer_.SkipSpace();
  std::string_view datatype;
  if (!ReadIri("a datatype", datatype)) return false;
  term = TermView::Typed(term.value, datatype);
  return true;
}

bool TurtleTerms::TakeKeyword(std::string_view keyword) {
  if (lexer_.Peek() != keyword[0] || KeywordAt(lexer_.rest()) != keyword) return false;
  lexer_.Skip(keyword.size());
  return true;
}

}  // namespace atl
