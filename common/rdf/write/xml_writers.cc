// The formats built on XML 1.0.

#include <algorithm>
#include <array>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/str_format.h"
#include "common/rdf/read/characters.h"
#include "common/rdf/vocabulary.h"
#include "common/rdf/write/syntax_writer.h"
#include "common/rdf/write/turtle_terms.h"

namespace atl {
namespace {

// 0xef leads the UTF-8 of U+FFFE and U+FFFF, which XML forbids, among other characters.
ByteVector NeedsCare(ByteLanes bytes) {
  return (bytes < ' ') | (bytes == '<') | (bytes == '>') | (bytes == '&') | (bytes == '"') |
         (bytes == 0xef);
}

enum class Place { kContent, kAttribute };

// Empty if `byte` may stand as it is. A parser would turn a raw CR into LF, and white space in an
// attribute into blanks.
std::string_view Reference(char byte, Place place) {
  switch (byte) {
    case '<':
      return "&lt;";
    case '>':
      return "&gt;";
    case '&':
      return "&amp;";
    case '\r':
      return "&#13;";
    case '"':
      return place == Place::kAttribute ? "&quot;" : "";
    case '\n':
      return place == Place::kAttribute ? "&#10;" : "";
    case '\t':
      return place == Place::kAttribute ? "&#9;" : "";
    default:
      return "";
  }
}

// The first character of `text`, if XML cannot hold it even as a reference.
std::optional<int> ForbiddenCharacter(std::string_view text) {
  if (text.starts_with("\xef\xbf\xbe")) return 0xfffe;
  if (text.starts_with("\xef\xbf\xbf")) return 0xffff;
  const auto byte = static_cast<unsigned char>(text.front());
  if (byte < ' ' && byte != '\t' && byte != '\n' && byte != '\r') return byte;
  return std::nullopt;
}

absl::Status AppendEscaped(std::string_view text, Place place, TextBuffer& out) {
  while (true) {
    text.remove_prefix(out.AppendUntil<NeedsCare>(text));
    if (text.empty()) return absl::OkStatus();
    if (const std::optional<int> forbidden = ForbiddenCharacter(text)) {
      return absl::FailedPreconditionError(
          absl::StrFormat("the result holds the character U+%04X, which XML cannot carry; ask for "
                          "JSON, or for Turtle if it is a graph",
                          *forbidden));
    }
    const std::string_view reference = Reference(text.front(), place);
    out.Append(reference.empty() ? text.substr(0, 1) : reference);
    text.remove_prefix(1);
  }
}

absl::Status AppendAttribute(std::string_view name, std::string_view value, TextBuffer& out) {
  out.Append(' ');
  out.Append(name);
  out.Append("=\"");
  RETURN_IF_ERROR(AppendEscaped(value, Place::kAttribute, out));
  out.Append('"');
  return absl::OkStatus();
}

// Goes on from inside a start tag, and stops before the end tag.
absl::Status AppendLiteral(const TermView& term, std::string_view datatype_attribute,
                           TextBuffer& out) {
  if (!term.language.empty()) {
    RETURN_IF_ERROR(AppendAttribute("xml:lang", term.language, out));
  } else if (!term.datatype.empty()) {
    RETURN_IF_ERROR(AppendAttribute(datatype_attribute, term.datatype, out));
  }
  out.Append('>');
  return AppendEscaped(term.value, Place::kContent, out);
}

// https://www.w3.org/TR/rdf-sparql-XMLres/
class XmlSyntax {
 public:
  static constexpr ResultFormat kFormat = ResultFormat::kXml;

  static std::string Boolean(bool value) {
    return Cat(kOpening, "<head/>\n<boolean>", value ? "true" : "false", "</boolean>\n</sparql>\n");
  }

  absl::Status Begin(const ResultHeader& header, TextBuffer& out) {
    out.Append(kOpening);
    out.Append("<head>");
    for (const std::string& variable : header.variables) {
      out.Append("<variable");
      const size_t start = out.size();
      RETURN_IF_ERROR(AppendAttribute("name", variable, out));
      binding_tags_.push_back(Cat("<binding", out.text().substr(start), ">"));
      out.Append("/>");
    }
    out.Append("</head>\n<results>\n");
    return absl::OkStatus();
  }

  absl::Status Row(const ResultRows& rows, size_t row, TextBuffer& out) {
    out.Append("<result>");
    for (size_t column = 0; column < binding_tags_.size(); ++column) {
      const TermView& term = rows.columns[column][row];
      if (!term.bound()) continue;
      out.Append(binding_tags_[column]);
      RETURN_IF_ERROR(AppendTerm(term, out));
      out.Append("</binding>");
    }
    out.Append("</result>\n");
    return absl::OkStatus();
  }

  static void End(TextBuffer& out) { out.Append("</results>\n</sparql>\n"); }

 private:
  static constexpr std::string_view kOpening =
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
      "<sparql xmlns=\"http://www.w3.org/2005/sparql-results#\">\n";

  static absl::Status AppendTerm(const TermView& term, TextBuffer& out) {
    if (term.kind == TermKind::kLiteral) {
      out.Append("<literal");
      RETURN_IF_ERROR(AppendLiteral(term, "datatype", out));
      out.Append("</literal>");
    } else {
      out.Append(term.kind == TermKind::kIri ? "<uri>" : "<bnode>");
      RETURN_IF_ERROR(AppendEscaped(term.value, Place::kContent, out));
      out.Append(term.kind == TermKind::kIri ? "</uri>" : "</bnode>");
    }
    return absl::OkStatus();
  }

  std::vector<std::string> binding_tags_;
};

// The longest ending of `iri` that is an XML name with no colon. May be empty. Turtle takes its
// classes of characters from XML, leaving out only the full stop.
std::string_view LocalName(std::string_view iri) {
  std::string_view name;
  iri.remove_prefix(iri.find_last_of("/#:") + 1);
  while (!iri.empty()) {
    const CodePoint character = DecodeUtf8(iri);
    if (character.size == 0) return {};
    if (!IsPnChars(character.value) && character.value != '.') {
      name = {};
    } else if (name.empty() && IsPnCharsU(character.value)) {
      name = iri;
    }
    iri.remove_prefix(character.size);
  }
  return name;
}

// https://www.w3.org/TR/rdf-syntax-grammar/#propertyElementURIs. A reader would also number rdf:li.
bool CanNameProperty(std::string_view space, std::string_view local) {
  constexpr auto kSyntaxNames = std::to_array<std::string_view>(
      {"RDF", "ID", "about", "parseType", "resource", "nodeID", "datatype", "Description", "li",
       "aboutEach", "aboutEachPrefix", "bagID"});
  if (local.empty() || space.empty() || space == "http://www.w3.org/2000/xmlns/") return false;
  if (!space.starts_with(rdf::kNamespace)) return true;
  return space == rdf::kNamespace &&
         std::find(kSyntaxNames.begin(), kSyntaxNames.end(), local) == kSyntaxNames.end();
}

// https://www.w3.org/TR/rdf-syntax-grammar/. Each property declares its own namespace, since the
// root element has left before the predicates are known.
class RdfXmlSyntax {
 public:
  static constexpr ResultFormat kFormat = ResultFormat::kRdfXml;

  static absl::Status Begin(const ResultHeader& /*header*/, TextBuffer& out) {
    out.Append("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<rdf:RDF xmlns:rdf=\"");
    out.Append(rdf::kNamespace);
    out.Append("\">\n");
    return absl::OkStatus();
  }

  absl::Status Row(const ResultRows& rows, size_t row, TextBuffer& out) {
    const TermView& subject = rows.columns[0][row];
    if (subject.kind != subject_.kind || subject.value != subject_.value) {
      CloseDescription(out);
      subject_.kind = subject.kind;
      subject_.value = subject.value;
      out.Append("<rdf:Description");
      RETURN_IF_ERROR(AppendNode("rdf:about", subject, out));
      out.Append(">\n");
    }
    return AppendProperty(rows.columns[1][row], rows.columns[2][row], out);
  }

  void End(TextBuffer& out) const {
    CloseDescription(out);
    out.Append("</rdf:RDF>\n");
  }

 private:
  static absl::Status AppendNode(std::string_view iri_attribute, const TermView& node,
                                 TextBuffer& out) {
    if (node.kind == TermKind::kIri) return AppendAttribute(iri_attribute, node.value, out);
    out.Append(" rdf:nodeID=\"_");  // A name cannot start with a digit.
    AppendBlankLabel(node.value, out);
    out.Append('"');
    return absl::OkStatus();
  }

  static absl::Status AppendProperty(const TermView& predicate, const TermView& object,
                                     TextBuffer& out) {
    const std::string_view local = LocalName(predicate.value);
    const std::string_view space = predicate.value.substr(0, predicate.value.size() - local.size());
    if (!CanNameProperty(space, local)) {
      return absl::FailedPreconditionError(Cat("RDF/XML has no element name for the predicate ",
                                               ToNTriples(predicate),
                                               "; ask for Turtle or N-Triples"));
    }
    out.Append("  <p:");
    out.Append(local);
    RETURN_IF_ERROR(AppendAttribute("xmlns:p", space, out));
    if (object.kind == TermKind::kLiteral) {
      RETURN_IF_ERROR(AppendLiteral(object, "rdf:datatype", out));
      out.Append("</p:");
      out.Append(local);
    } else {
      RETURN_IF_ERROR(AppendNode("rdf:resource", object, out));
      out.Append('/');
    }
    out.Append(">\n");
    return absl::OkStatus();
  }

  void CloseDescription(TextBuffer& out) const {
    if (subject_.kind != TermKind::kUnbound) out.Append("</rdf:Description>\n");
  }

  Term subject_;
};

}  // namespace

std::unique_ptr<ResultSink> MakeXmlWriter(ByteSink& out) {
  return std::make_unique<SyntaxWriter<XmlSyntax>>(out);
}

std::unique_ptr<ResultSink> MakeRdfXmlWriter(ByteSink& out) {
  return std::make_unique<SyntaxWriter<RdfXmlSyntax>>(out);
}

}  // namespace atl
