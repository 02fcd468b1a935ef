#include "common/rdf/write/result_writer.h"

#include <string>

#include "absl/strings/match.h"
#include "common/base/status.h"
#include "common/rdf/write/syntax_writer.h"

namespace atl {
namespace {

struct FormatTraits {
  std::string_view name;
  std::string_view media_type;
  bool carries_graphs;
  std::unique_ptr<ResultSink> (*make_writer)(ByteSink&);
};

// In the order of ResultFormat.
constexpr std::array<FormatTraits, kResultFormats.size()> kTraits = {{
    {"json", "application/sparql-results+json", false, MakeJsonWriter},
    {"xml", "application/sparql-results+xml", false, MakeXmlWriter},
    {"csv", "text/csv", false, MakeCsvWriter},
    {"tsv", "text/tab-separated-values", false, MakeTsvWriter},
    {"nt", "application/n-triples", true, MakeNTriplesWriter},
    {"ttl", "text/turtle", true, MakeTurtleWriter},
    {"rdfxml", "application/rdf+xml", true, MakeRdfXmlWriter},
}};

const FormatTraits& TraitsOf(ResultFormat format) { return kTraits[static_cast<size_t>(format)]; }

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
  return TraitsOf(format).carries_graphs == (kind == ResultKind::kGraph);
}

absl::Status CheckCanCarry(ResultFormat format, ResultKind kind) {
  if (CanCarry(format, kind)) return absl::OkStatus();
  std::string others;
  for (const ResultFormat other : kResultFormats) {
    if (CanCarry(other, kind)) others += Cat(others.empty() ? "" : ", ", ResultFormatName(other));
  }
  return absl::FailedPreconditionError(
      Cat("the format ", ResultFormatName(format), " cannot carry the result of ",
          kind == ResultKind::kGraph ? "CONSTRUCT or DESCRIBE" : "SELECT or ASK", "; use one of ",
          others));
}

std::unique_ptr<ResultSink> MakeResultWriter(ResultFormat format, ByteSink& out) {
  return TraitsOf(format).make_writer(out);
}

}  // namespace atl
