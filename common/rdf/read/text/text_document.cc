#include "common/rdf/read/text/text_document.h"

#include <cstddef>
#include <string>
#include <vector>

#include "common/base/status.h"
#include "common/rdf/read/faults.h"
#include "common/rdf/read/format.h"
#include "common/rdf/read/input/appearance.h"
#include "common/rdf/read/text/line_parser.h"
#include "common/rdf/read/text/recovering_scan.h"
#include "common/rdf/read/text/skipping_parser.h"
#include "common/rdf/read/text/statement_scan.h"

namespace atl {
namespace {

constexpr std::string_view kAnyBase = "any:/";

bool HasLines(RdfFormat format) {
  return format == RdfFormat::kNTriples || format == RdfFormat::kNQuads;
}

Dialect DialectOf(RdfFormat format) {
  return {.abbreviations = !HasLines(format),
          .graph_blocks = format == RdfFormat::kTriG,
          .graph_labels = format == RdfFormat::kNQuads};
}

// How the whole statements at the start of a text fare in one format.
struct Trial final : ChunkSink {
  Trial(std::string_view head, RdfFormat format, std::string_view base) : text(head) {
    const ReadOptions options = {.skip = [](const auto& /*skipped*/) { return absl::OkStatus(); }};
    const Dialect dialect = DialectOf(format);
    Chunk chunk = {.text = head, .last = head.size() < TextInput::kHeadBytes};
    if (HasLines(format)) {
      if (!chunk.last) chunk.text = head.substr(0, WholeLinesLength(head));
      LineParser(dialect, base, options, *this).Parse(chunk).IgnoreError();
      return;
    }
    std::vector<std::string> directives;
    Excerpt open_graph;
    FindStatements({head, 0, chunk.last, dialect}, chunk.statements, directives, open_graph);
    SkippingParser(dialect, base, options, *this).Parse(chunk).IgnoreError();
    starts_well = !chunk.statements.empty() && first_fault > chunk.statements.front().begin;
  }

  absl::Status Add(std::span<const QuadView> quads) override {
    valid += quads.size();
    return absl::OkStatus();
  }

  absl::Status Skip(std::string_view statement, SyntaxFault /*fault*/) override {
    if (faults++ == 0) first_fault = statement.data() - text.data();
    return absl::OkStatus();
  }

  std::string_view text;
  size_t valid = 0;
  size_t faults = 0;
  size_t first_fault = std::string_view::npos;  // The start of its statement.
  bool starts_well = false;                     // Only for Turtle and TriG.
};

// Whether a text of no declared format is N-Triples or N-Quads, relative IRIs apart.
bool StartsLikeLines(std::string_view head, const ReadOptions& options) {
  const Trial lines(head, RdfFormat::kNQuads, kAnyBase);
  if (lines.faults == 0 || !options.skip) return lines.faults == 0;
  const Trial trig(head, RdfFormat::kTriG, kAnyBase);
  return trig.faults > 0 && lines.valid > 0 && lines.valid >= trig.valid;
}

// Skipping must not turn a file of the wrong format into a load of a few of its statements.
absl::Status CheckNoOtherFormatFits(const TextDocument& document, RdfFormat format,
                                    std::string_view head) {
  const Trial declared(head, format, document.base);
  if (declared.faults <= 2 * declared.valid) return absl::OkStatus();
  for (const RdfFormat other : {RdfFormat::kNQuads, RdfFormat::kTurtle, RdfFormat::kTriG}) {
    const Trial trial(head, other, document.base);
    if (trial.valid > 2 * (trial.faults + declared.valid)) {
      return SyntaxErrorAt(document.name, {},
                           Cat("expected ", RdfFormatName(format), ", but ", LooksLike(other)));
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<TextDocument> DescribeText(const DocumentInfo& info, std::optional<RdfFormat> format,
                                          std::string_view head, const ReadOptions& options) {
  const bool lines = format ? HasLines(*format) : StartsLikeLines(head, options);
  // The start of a text cannot rule out what comes later, so an unknown one is read as TriG, which
  // includes Turtle and N-Triples, and with graph labels if it may be N-Quads.
  TextDocument document = {.name = info.name,
                           .dialect = format ? DialectOf(*format) : Dialect{true, true, lines},
                           .base = lines || !info.base.empty() ? info.base : info.location};
  if (!options.skip) return document;
  if (format) RETURN_IF_ERROR(CheckNoOtherFormatFits(document, *format, head));
  const std::string_view start = FromFirstStatement(head);
  const bool has_directive = !lines && DirectiveAt(start).kind != DirectiveKind::kNone;
  document.doubtful = !has_directive && !start.starts_with('<') && !start.starts_with("_:");
  return document;
}

std::string_view FromFirstStatement(std::string_view text) {
  while (!text.empty() && (IsTurtleSpace(text[0]) || text[0] == '#')) {
    text = {text[0] == '#' ? FindLineEnd(text.begin(), text.end()) : text.begin() + 1, text.end()};
  }
  return text;
}

bool HeadLooksLikeRdf(std::string_view head) {
  if (ArchiveKindOf(head)) return true;
  if (LooksLikeXml(head)) return MayBeRdfXml(head);
  const Trial lines(head, RdfFormat::kNQuads, kAnyBase);
  return lines.valid > lines.faults || Trial(head, RdfFormat::kTriG, kAnyBase).starts_well;
}

}  // namespace atl
