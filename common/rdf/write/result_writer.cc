#include "common/rdf/write/result_writer.h"

#include <string>

#include "absl/strings/match.h"
#include "common/base/status.h"
#include "common/rdf/write/syntax_writer.h"

namespace atl {
namespace {

enum class Content { kAnswers, kTriples, kQuads };

struct FormatTraits {
  std::string_view name;
  std::string_view media_type;
  Content content;
  std::unique_ptr<ResultSink> (*make_writer)(ByteSink&);
};

// In the order of ResultFormat.
constexpr std::array<FormatTraits, kResultFormats.size()> kTraits = {{
    {"json", "application/sparql-results+json", Content::kAnswers, MakeJsonWriter},
    {"xml", "application/sparql-results+xml", Content::kAnswers, MakeXmlWriter},
    {"csv", "text/csv", Content::kAnswers, MakeCsvWriter},
    {"tsv", "text/tab-separated-values", Content::kAnswers, MakeTsvWriter},
    {"nt", "application/n-triples", Content::kTriples, MakeNTriplesWriter},
    {"ttl", "text/turtle", Content::kTriples, MakeTurtleWriter},
    {"rdfxml", "application/rdf+xml", Content::kTriples, MakeRdfXmlWriter},
    {"nq", "application/n-quads", Content::kQuads, MakeNQuadsWriter},
    {"trig", "application/trig", Content::kQuads, MakeTriGWriter},
}};

const FormatTraits& TraitsOf(ResultFormat format) { return kTraits[static_cast<size_t>(format)]; }

std::string_view Describe(ResultKind kind) {
  if (kind == ResultKind::kDataset) return "several graphs";
  return kind == ResultKind::kGraph ? "the result of CONSTRUCT or DESCRIBE"
                                    : "the result of SELECT or ASK";
}

}  // namespace

std::string_view ResultFormatName(ResultFormat format) { return TraitsOf(format).name; }

std::optional<ResultFormat> ParseResultFormat(std::string_view name) {
  for (const ResultFormat format : kResultFormats) {
    if (absl::EqualsIgnoreCase(ToAbsl(name), ToAbsl(ResultFormatName(format)))) return format;
  }
  return std::nullopt;
}

std::string_view MediaType(ResultFormat format) { return TraitsOf(format).media_type; }

bool CanCarry(ResultFormat format, ResultKind kind) {
  const Content content = TraitsOf(format).content;
  if (kind == ResultKind::kDataset) return content == Content::kQuads;
  return (content != Content::kAnswers) == (kind == ResultKind::kGraph);
}

absl::Status CheckCanCarry(ResultFormat format, ResultKind kind) {
  if (CanCarry(format, kind)) return absl::OkStatus();
  std::string others;
  for (const ResultFormat other : kResultFormats) {
    if (CanCarry(other, kind)) others += Cat(others.empty() ? "" : ", ", ResultFormatName(other));
  }
  return absl::FailedPreconditionError(Cat("the format ", ResultFormatName(format),
                                           " cannot carry ", Describe(kind), "; use one of ",
                                           others));
}

std::unique_ptr<ResultSink> MakeResultWriter(ResultFormat format, ByteSink& out) {
  return TraitsOf(format).make_writer(out);
}

}  // namespace atl
