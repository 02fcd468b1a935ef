#include "common/rdf/read/reader.h"

#include <algorithm>
#include <optional>
#include <string>

#include "absl/strings/ascii.h"
#include "common/base/status.h"
#include "common/rdf/read/characters.h"
#include "common/rdf/read/faults.h"
#include "common/rdf/read/format.h"
#include "common/rdf/read/input/appearance.h"
#include "common/rdf/read/input/text_input.h"
#include "common/rdf/read/iri.h"
#include "common/rdf/read/text/line_parser.h"
#include "common/rdf/read/text/parallel_read.h"
#include "common/rdf/read/text/statement_scan.h"
#include "common/rdf/read/xml/rdf_xml.h"

namespace atl {
namespace {

class DiscardingSink final : public QuadSink {
 public:
  absl::Status Add(std::span<const QuadView> /*quads*/) override { return absl::OkStatus(); }
};

// Whether the first lines are N-Triples or N-Quads, relative IRIs apart.
bool StartsLikeLines(std::string_view head) {
  if (head.size() == TextInput::kHeadBytes) head = head.substr(0, WholeLinesLength(head));
  DiscardingSink sink;
  const ChunkResult result = LineParser({.graph_labels = true}, "any:/", {}, sink).Parse({head});
  return result.ok() && !result->has_value();
}

// Whether the first statement is of the N-Triples family.
bool StartsLikeTurtle(std::string_view head) {
  DiscardingSink sink;
  QuadBatch batch(sink);
  Lexer lexer(batch, head.size());
  lexer.Reset(head);
  if (!lexer.SkipToStatement()) return false;
  const std::string_view text = lexer.rest();
  return DirectiveAt(text).kind != DirectiveKind::kNone || text.starts_with("_:") ||
         text.starts_with("<http") || text.starts_with("<urn:");
}

std::optional<RdfFormat> DeclaredFormat(const DocumentInfo& info) {
  if (info.format) return info.format;
  // Ontologies are saved as .owl in any syntax.
  const std::string name = absl::AsciiStrToLower(info.name);
  const std::optional<RdfFormat> format = RdfFormatOfFileName(name);
  const bool owl = format == RdfFormat::kRdfXml && name.find(".owl") != std::string::npos;
  return owl ? std::nullopt : format;
}

// Why the start of the content rules out the format, or nothing.
std::string Mismatch(std::optional<RdfFormat> format, std::string_view head) {
  const std::string_view expected = format ? RdfFormatName(*format) : "RDF that can be loaded";
  if (const std::string_view foreign = DescribeForeign(head); !foreign.empty()) {
    return Cat("expected ", expected, ", but this looks like ", foreign,
               ". The formats are N-Triples, Turtle, N-Quads, TriG and RDF/XML, plain or "
               "compressed with gzip, bzip2, xz or zstd");
  }
  if (!format || LooksLikeXml(head) == (format == RdfFormat::kRdfXml)) return {};
  RdfFormat actual = RdfFormat::kRdfXml;
  if (format == RdfFormat::kRdfXml) {
    if (!StartsLikeTurtle(head)) return {};
    actual = RdfFormat::kTurtle;
  }
  return Cat("expected ", expected, ", but ", LooksLike(actual));
}

absl::Status CheckBase(std::string_view base) {
  const bool clean = IsValidUtf8(base) && std::none_of(base.begin(), base.end(), [](char byte) {
                       return IsForbiddenInIri(static_cast<unsigned char>(byte));
                     });
  if (base.empty() || (clean && IsAbsoluteIri(base))) return absl::OkStatus();
  return absl::InvalidArgumentError(Cat("the base ", QuoteForMessage(base),
                                        " is not an absolute IRI, such as http://example.org/"));
}

}  // namespace

absl::Status ReadDocument(const DocumentInfo& info, ByteSource& bytes,
                          std::span<QuadSink* const> sinks, const ReadOptions& options) {
  if (sinks.empty()) return absl::InternalError("a document needs a sink to be read into");
  RETURN_IF_ERROR(At(info.name, CheckBase(info.base)));
  TextInput input;
  RETURN_IF_ERROR(input.Open(info, bytes));
  const std::optional<RdfFormat> format = DeclaredFormat(info);
  if (const std::string cause = Mismatch(format, input.head()); !cause.empty()) {
    return SyntaxErrorAt(info.name, {}, cause);
  }
  const std::string_view base = info.base.empty() ? info.location : info.base;
  if (format ? format == RdfFormat::kRdfXml : LooksLikeXml(input.head())) {
    return ReadRdfXml(info.name, base, input, *sinks.front(), options);
  }
  // The start of a text cannot rule out what comes later, so an unknown one is read as TriG, which
  // includes Turtle and N-Triples, and with graph labels if it may be N-Quads.
  const bool lines = format ? format == RdfFormat::kNTriples || format == RdfFormat::kNQuads
                            : StartsLikeLines(input.head());
  const Dialect dialect = {.abbreviations = !format || !lines,
                           .graph_blocks = !format || format == RdfFormat::kTriG,
                           .graph_labels = lines && format != RdfFormat::kNTriples};
  return ReadInParallel({info.name, dialect, lines ? info.base : base}, input, sinks, options);
}

}  // namespace atl
