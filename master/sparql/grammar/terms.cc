#include "master/sparql/grammar/terms.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "common/base/status.h"
#include "common/rdf/read/characters.h"
#include "common/rdf/read/iri.h"
#include "common/rdf/vocabulary.h"
#include "master/sparql/text/hints.h"

namespace atl::sparql {
namespace {

// The string or IRI at the token, without its escapes and the `delimiter_size` bytes at each end.
std::string Unescape(TokenStream& tokens, size_t delimiter_size) {
  const Token& token = tokens.token();
  const bool in_iri = token.kind == TokenKind::kIri;
  std::string_view rest = token.text.substr(delimiter_size, token.text.size() - 2 * delimiter_size);
  std::string value;
  for (size_t found = rest.find('\\'); found != std::string_view::npos; found = rest.find('\\')) {
    value.append(rest.substr(0, found));
    rest.remove_prefix(found);
    const CodePoint escape = in_iri ? DecodeCodePointEscape(rest) : DecodeStringEscape(rest);
    if (escape.size == 0 || (in_iri && IsForbiddenInIri(escape.value))) {
      const bool is_numeric = rest.starts_with("\\u") || rest.starts_with("\\U");
      tokens.FailAt(token.end() - delimiter_size - rest.size(),
                    in_iri       ? "this is not the escape of a character that an IRI can hold"
                    : is_numeric ? "this is not the escape of a Unicode character"
                                 : R"(unknown escape; write a backslash in a string as \\)");
      return value;
    }
    AppendUtf8(escape.value, value);
    rest.remove_prefix(escape.size);
  }
  value.append(rest);
  return value;
}

std::string ParseIriReference(Context& context) {
  TokenStream& tokens = context.tokens;
  if (!tokens.At(TokenKind::kIri)) {
    tokens.FailExpecting("an IRI between < and >");
    return {};
  }
  std::string iri = Unescape(tokens, 1);
  if (!IsAbsoluteIri(iri)) {
    const std::string& base = context.prologue.base;
    if (IsAbsoluteIri(base)) {
      context.Spend(Resource::kExpandedBytes, base.size());
      iri = ResolveIri(base, iri);
    } else {
      tokens.Fail(Cat("the IRI ", QuoteForMessage(iri),
                      " is relative and there is no base: write it in full, or add BASE <...>"));
    }
  }
  tokens.Advance();
  return iri;
}

std::string ParsePrefixedName(Context& context) {
  const Token token = context.tokens.Take();
  const std::string_view prefix = token.text.substr(0, token.text.find(':'));
  const auto declared = context.prologue.prefixes.find(prefix);
  std::string iri;
  if (declared == context.prologue.prefixes.end()) {
    context.tokens.FailAt(token.offset, ExplainUndeclaredPrefix(prefix));
    return iri;
  }
  const std::string_view local_name = token.text.substr(prefix.size() + 1);
  context.Spend(Resource::kExpandedBytes, declared->second.size());
  iri.reserve(declared->second.size() + local_name.size());
  AppendLocalName(local_name, iri.append(declared->second));
  return iri;
}

void ParsePrefixDeclaration(Context& context) {
  TokenStream& tokens = context.tokens;
  const std::string_view name = tokens.token().text;
  if (!tokens.At(TokenKind::kPrefixedName) || name.find(':') != name.size() - 1) {
    tokens.FailExpecting(R"(a prefix that ends with its colon, such as "ex:")");
    return;
  }
  tokens.Advance();
  context.Spend(Resource::kOperands);
  std::string iri = ParseIriReference(context);
  context.prologue.prefixes.insert_or_assign(name.substr(0, name.size() - 1), std::move(iri));
}

std::string_view NumberDatatype(TokenKind kind) {
  if (kind == TokenKind::kInteger) return xsd::kInteger;
  return kind == TokenKind::kDecimal ? xsd::kDecimal : xsd::kDouble;
}

}  // namespace

void ParsePrologue(Context& context) {
  while (true) {
    if (context.tokens.Accept("PREFIX")) {
      ParsePrefixDeclaration(context);
    } else if (context.tokens.Accept("BASE")) {
      context.prologue.base = ParseIriReference(context);
    } else {
      return;
    }
  }
}

std::string WritePrologue(const Prologue& prologue) {
  std::vector<std::pair<std::string_view, std::string_view>> prefixes(prologue.prefixes.begin(),
                                                                      prologue.prefixes.end());
  std::sort(prefixes.begin(), prefixes.end());
  std::string text;
  if (!prologue.base.empty()) text = Cat("BASE ", ToNTriples(TermView::Iri(prologue.base)), "\n");
  for (const auto& [name, iri] : prefixes) {
    text.append(Cat("PREFIX ", name, ": ", ToNTriples(TermView::Iri(iri)), "\n"));
  }
  return text;
}

void ParseDatasetClause(Context& context, std::optional<Dataset>& dataset) {
  if (!dataset) dataset.emplace();
  auto& graphs = context.tokens.Accept("NAMED") ? dataset->named_graphs : dataset->default_graphs;
  graphs.push_back(ParseIri(context));
  context.Spend(Resource::kOperands);
}

bool AtIri(const TokenStream& tokens) {
  return tokens.At(TokenKind::kPrefixedName) || tokens.At(TokenKind::kIri);
}

bool AtLiteral(const TokenStream& tokens) {
  return tokens.At(TokenKind::kString) || tokens.token().is_number() || tokens.At("TRUE") ||
         tokens.At("FALSE");
}

std::string ParseIri(Context& context) {
  if (context.tokens.At(TokenKind::kPrefixedName)) return ParsePrefixedName(context);
  if (!context.tokens.At(TokenKind::kIri)) context.tokens.FailExpecting("an IRI");
  return ParseIriReference(context);
}

Term IriTerm(std::string iri) {
  Term term;
  term.kind = TermKind::kIri;
  term.value = std::move(iri);
  return term;
}

Term ParseLiteral(Context& context) {
  TokenStream& tokens = context.tokens;
  if (!tokens.At(TokenKind::kString)) {
    const Token token = tokens.Take();
    if (token.is_number()) return Term(TermView::Typed(token.text, NumberDatatype(token.kind)));
    return Term(TermView::Typed(token.Is("TRUE") ? "true" : "false", xsd::kBoolean));
  }
  Term literal;
  literal.kind = TermKind::kLiteral;
  literal.value = ParseString(context);
  if (tokens.At(TokenKind::kLanguageTag)) {
    literal.language = tokens.Take().text.substr(1);
  } else if (tokens.Accept("^^")) {
    std::string datatype = ParseIri(context);
    if (datatype != xsd::kString) literal.datatype = std::move(datatype);
  }
  return literal;
}

std::string ParseString(Context& context) {
  TokenStream& tokens = context.tokens;
  if (!tokens.At(TokenKind::kString)) {
    tokens.FailExpecting("a string");
    return {};
  }
  const std::string_view text = tokens.token().text;
  const bool is_long = text.size() > 2 && text[1] == text[0];
  std::string value = Unescape(tokens, is_long ? 3 : 1);
  tokens.Advance();
  return value;
}

Variable ParseVariable(Context& context) {
  if (!context.tokens.At(TokenKind::kVariable)) {
    context.tokens.FailExpecting("a variable");
    return context.NewHiddenVariable();
  }
  const Variable variable = context.NamedVariable(context.tokens.token().text.substr(1));
  context.tokens.Advance();
  return variable;
}

Node ParseVariableOrIri(Context& context) {
  if (context.tokens.At(TokenKind::kVariable)) return ParseVariable(context);
  if (!AtIri(context.tokens)) context.tokens.FailExpecting("a variable or an IRI");
  return IriTerm(ParseIri(context));
}

void AssignVariable(Context& context, Scope::Mark start, Variable variable, size_t offset) {
  if (context.scope.BoundSince(start, variable)) {
    context.tokens.FailAt(offset, Cat(QuoteForMessage(Cat("?", context.scope.name(variable))),
                                      " is already in scope, and AS needs a new variable"));
  }
  context.scope.Bind(variable);
}

}  // namespace atl::sparql
