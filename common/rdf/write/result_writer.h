#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string_view>

#include "absl/status/status.h"
#include "common/rdf/write/result_sink.h"

namespace atl {

enum class ResultFormat { kJson, kXml, kCsv, kTsv, kNTriples, kTurtle, kRdfXml, kNQuads, kTriG };

inline constexpr std::array kResultFormats = {
    ResultFormat::kJson,   ResultFormat::kXml,      ResultFormat::kCsv,
    ResultFormat::kTsv,    ResultFormat::kNTriples, ResultFormat::kTurtle,
    ResultFormat::kRdfXml, ResultFormat::kNQuads,   ResultFormat::kTriG};

// The name that users type: json, xml, csv, tsv, nt, ttl, rdfxml, nq or trig.
std::string_view ResultFormatName(ResultFormat format);

// The inverse of ResultFormatName, in either case.
std::optional<ResultFormat> ParseResultFormat(std::string_view name);

// The registered media type, without parameters.
std::string_view MediaType(ResultFormat format);

// N-Triples, Turtle and RDF/XML carry graphs. N-Quads and TriG carry datasets, and a graph as their
// default graph. The others carry solutions and booleans.
bool CanCarry(ResultFormat format, ResultKind kind);

// Fails with FailedPrecondition, and lists the formats that would do, unless CanCarry.
absl::Status CheckCanCarry(ResultFormat format, ResultKind kind);

// Takes a writer's text in large pieces, and sends each on without holding it back.
class ByteSink {
 public:
  virtual ~ByteSink() = default;

  virtual absl::Status Write(std::string_view bytes) = 0;

  // The last piece, which may be empty. A small result comes in this one call.
  virtual absl::Status WriteLast(std::string_view bytes) { return Write(bytes); }
};

// Writes one result to `out`, which must outlive the writer. Nothing reaches `out` before the first
// row or End. Fails with FailedPrecondition, and names a format that would do, if this format
// cannot carry the kind of result or one of its terms.
std::unique_ptr<ResultSink> MakeResultWriter(ResultFormat format, ByteSink& out);

}  // namespace atl
