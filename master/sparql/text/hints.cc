#include "master/sparql/text/hints.h"

#include <algorithm>
#include <array>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "common/base/status.h"
#include "common/rdf/read/characters.h"
#include "common/rdf/vocabulary.h"

namespace atl::sparql {
namespace {

struct CommonPrefix {
  std::string_view name;
  std::string_view iri;
};

constexpr auto kCommonPrefixes = std::to_array<CommonPrefix>({
    {"rdf", rdf::kNamespace},
    {"rdfs", "http://www.w3.org/2000/01/rdf-schema#"},
    {"owl", "http://www.w3.org/2002/07/owl#"},
    {"xsd", xsd::kNamespace},
    {"foaf", "http://xmlns.com/foaf/0.1/"},
    {"skos", "http://www.w3.org/2004/02/skos/core#"},
    {"dc", "http://purl.org/dc/elements/1.1/"},
    {"dct", "http://purl.org/dc/terms/"},
    {"dcterms", "http://purl.org/dc/terms/"},
    {"dcat", "http://www.w3.org/ns/dcat#"},
    {"prov", "http://www.w3.org/ns/prov#"},
    {"sh", "http://www.w3.org/ns/shacl#"},
    {"void", "http://rdfs.org/ns/void#"},
    {"schema", "http://schema.org/"},
    {"dbo", "http://dbpedia.org/ontology/"},
    {"dbp", "http://dbpedia.org/property/"},
    {"dbr", "http://dbpedia.org/resource/"},
    {"wd", "http://www.wikidata.org/entity/"},
    {"wdt", "http://www.wikidata.org/prop/direct/"},
    {"wikibase", "http://wikiba.se/ontology#"},
});

constexpr auto kSparql12Keywords = std::to_array<std::string_view>(
    {"VERSION", "TRIPLE", "ISTRIPLE", "LANGDIR", "STRLANGDIR", "HASLANG", "HASLANGDIR"});

bool IsSparql12(std::string_view text, const Token& token) {
  const std::string_view rest = text.substr(token.offset);
  const bool opens_annotation = token.Is("|") && text.substr(0, token.offset).ends_with('{');
  return rest.starts_with("<<") || rest.starts_with("{|") || opens_annotation || token.Is("~") ||
         rest.starts_with("--ltr") || rest.starts_with("--rtl") ||
         std::any_of(kSparql12Keywords.begin(), kSparql12Keywords.end(),
                     [&](std::string_view keyword) { return token.Is(keyword); });
}

// Spaces and quotes from a word processor look right, so they go by their numbers.
std::string Describe(std::string_view rest, const Token& token) {
  if (token.kind == TokenKind::kWord) return QuoteForMessage(rest.substr(0, PrefixLength(rest)));
  if (absl::ascii_isgraph(rest[0]) || token.kind != TokenKind::kInvalid) {
    return QuoteForMessage(token.text);
  }
  return absl::StrFormat("the character U+%04X", static_cast<uint32_t>(DecodeUtf8(rest).value));
}

std::string_view Advice(std::string_view rest, const Token& token) {
  if (token.Is("<") && rest.size() > 1 && !absl::ascii_isspace(rest[1])) {
    return R"(; an IRI ends with ">" and holds no space and none of <"{}|^`)";
  }
  if (token.kind == TokenKind::kIri && (rest[1] == '?' || rest[1] == '=')) {
    return R"(; if this is a comparison, put spaces around its operator)";
  }
  if (token.Is("{") && rest.size() > 1 && (absl::ascii_isdigit(rest[1]) || rest[1] == ',')) {
    return "; a path in SPARQL 1.1 repeats with ?, * or +, not with a count";
  }
  if (token.text == "@prefix" || token.text == "@base") {
    return R"(; SPARQL writes PREFIX and BASE with no "@" and no final ".")";
  }
  return {};
}

}  // namespace

std::string ExplainUnexpected(std::string_view text, const Token& token,
                              std::string_view expected) {
  const std::string_view rest = text.substr(token.offset);
  if (IsSparql12(text, token)) {
    return "this is SPARQL 1.2 or RDF-star syntax, and Atoll reads SPARQL 1.1";
  }
  if (token.kind == TokenKind::kInvalid && (rest[0] == '"' || rest[0] == '\'')) {
    return token.text.size() == 1 ? "this string does not end on its line"
                                  : "this string never ends";
  }
  return Cat("expected ", expected, ", found ", Describe(rest, token), Advice(rest, token));
}

std::string ExplainUndeclaredPrefix(std::string_view prefix) {
  std::string cause = Cat("prefix ", QuoteForMessage(Cat(prefix, ":")), " is not declared");
  if (prefix == "http" || prefix == "https") return Cat(cause, "; a full IRI goes between < and >");
  for (const CommonPrefix& common : kCommonPrefixes) {
    if (common.name == prefix) return Cat(cause, "; add PREFIX ", prefix, ": <", common.iri, ">");
  }
  return cause;
}

std::string ExplainVariableInData(std::string_view operation) {
  return Cat(operation,
             " cannot hold a variable; leave out DATA, and add WHERE { ... } to bind it");
}

}  // namespace atl::sparql
