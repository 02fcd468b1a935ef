#include "master/api/http/routes/store_route.h"

#include <algorithm>
#include <optional>
#include <random>
#include <string>
#include <utility>

#include "absl/strings/str_format.h"
#include "common/base/status.h"
#include "common/rdf/read/characters.h"
#include "common/rdf/read/iri.h"
#include "master/api/http/routes/parameters.h"
#include "master/api/http/routes/result_response.h"
#include "master/api/http/upload/upload.h"
#include "master/service/json.h"

namespace atl {
namespace {

using Kind = GraphSet::Kind;

// What a request's URL says.
struct Target {
  GraphSet graphs;
  std::string base;
  bool report = false;  // Whether a load is answered with its report.
  std::string label;
  Access access;
};

bool IsRead(const HttpRequest& request) {
  return request.method == "GET" || request.method == "HEAD";
}

// Once this passes, the IRI can stand between "<" and ">" in SPARQL, and means only itself there.
absl::Status CheckGraphIri(std::string_view iri) {
  const auto forbidden = [](char byte) {
    return IsForbiddenInIri(static_cast<unsigned char>(byte));
  };
  if (IsAbsoluteIri(iri) && IsValidUtf8(iri) && std::ranges::none_of(iri, forbidden)) {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(Cat("the graph ", QuoteForMessage(iri),
                                        " is not an absolute IRI, such as http://example.org/g; "
                                        "percent-encode it in the URL, or use ?default"));
}

absl::Status ChooseGraph(GraphSet graph, Target& target) {
  if (target.graphs.is_one_graph()) {
    return absl::InvalidArgumentError("the URL names more than one graph");
  }
  if (graph.kind == Kind::kOneNamed) RETURN_IF_ERROR(CheckGraphIri(graph.iri));
  target.graphs = std::move(graph);
  return absl::OkStatus();
}

absl::StatusOr<Target> ParseTarget(const HttpRequest& request, const std::string& url) {
  Target target;
  if (request.path.size() > kGraphsPath.size()) {
    RETURN_IF_ERROR(ChooseGraph(GraphSet::Only(url), target));
  }
  if (!IsRead(request)) RETURN_IF_ERROR(CheckLabelIsWhole(request.query_string));
  bool may_be_a_slip = request.path == kGraphsPath && request.method != "POST";
  RETURN_IF_ERROR(
      ForEachParameter(request.query_string, [&](std::string_view name, std::string value) {
        if (name == "graph") return ChooseGraph({Kind::kOneNamed, std::move(value)}, target);
        if (name == "default") return ChooseGraph({Kind::kDefault}, target);
        if (IsAboutLabels(name))
          return TakeLabelParameter(name, std::move(value), target.label, target.access);
        if (name == "max-age")
          return absl::InvalidArgumentError("max-age is for /sparql; /store takes whole graphs");
        if (name == "base") {
          target.base = std::move(value);
        } else if (name == "report") {
          ASSIGN_OR_RETURN(target.report, ParseFlag(name, value));
        } else {
          may_be_a_slip = true;
        }
        return absl::OkStatus();
      }));
  // A misspelt parameter, or a script's empty variable, must not turn a write on the dataset.
  if (may_be_a_slip && target.graphs.kind == Kind::kAll && !IsRead(request)) {
    return absl::InvalidArgumentError(
        "the URL names no graph; use ?graph=IRI or ?default, or a bare /store for the whole "
        "dataset");
  }
  return target;
}

absl::Status NoSuchGraph(std::string_view iri) {
  return absl::NotFoundError(Cat("there is no graph <", iri, ">"));
}

// A named graph exists while it has triples, so its dump also tells whether it does.
class NamedGraphResponse final : public ResultSink {
 public:
  explicit NamedGraphResponse(ResultSink& response) : response_(response) {}

  bool exists() const { return exists_; }

  absl::Status Begin(const ResultHeader& header) override { return response_.Begin(header); }
  absl::Status Rows(const ResultRows& rows) override {
    if (rows.size == 0) return absl::OkStatus();
    exists_ = true;
    return response_.Rows(rows);
  }
  absl::Status Boolean(bool value) override { return response_.Boolean(value); }
  absl::Status Flush() override { return exists_ ? response_.Flush() : absl::OkStatus(); }
  absl::Status End() override { return exists_ ? response_.End() : absl::OkStatus(); }

 private:
  ResultSink& response_;
  bool exists_ = false;
};

absl::Status Get(const Target& target, HttpExchange& exchange, Service& service) {
  const GraphSet& graphs = target.graphs;
  const DumpRequest request = {graphs, TrackingFor(exchange), target.access};
  ResultResponse response(exchange);
  if (graphs.kind != Kind::kOneNamed) {
    return response.Outcome(service.DumpTracked(request, exchange.cancellation(), response));
  }
  NamedGraphResponse graph(response);
  RETURN_IF_ERROR(response.Outcome(service.DumpTracked(request, exchange.cancellation(), graph)));
  return graph.exists() ? absl::OkStatus() : NoSuchGraph(graphs.iri);
}

absl::Status Delete(const Target& target, HttpExchange& exchange, Service& service) {
  const GraphSet& graphs = target.graphs;
  const bool named = graphs.kind == Kind::kOneNamed;
  UpdateRequest request;
  request.tracking = TrackingFor(exchange);
  request.access = target.access;
  request.text = graphs.kind == Kind::kAll ? "DROP ALL" : "DROP DEFAULT";
  if (named) request.text = Cat("DROP GRAPH <", graphs.iri, ">");
  ASSIGN_OR_RETURN(const UpdateSummary summary, service.Update(request, exchange.cancellation()));
  if (named && summary.removed == 0) return NoSuchGraph(graphs.iri);
  return Acknowledge(exchange, summary.added, summary.removed);
}

struct BooleanSink final : ResultSink {
  absl::Status Begin(const ResultHeader& /*header*/) override { return absl::OkStatus(); }
  absl::Status Rows(const ResultRows& /*rows*/) override { return absl::OkStatus(); }
  absl::Status Boolean(bool value) override {
    answer = value;
    return absl::OkStatus();
  }
  absl::Status End() override { return absl::OkStatus(); }

  bool answer = false;
};

absl::StatusOr<bool> HasTriples(const Target& target, HttpExchange& exchange, Service& service) {
  BooleanSink sink;
  RETURN_IF_ERROR(
      service.Query({.text = Cat("ASK { GRAPH <", target.graphs.iri, "> { ?s ?p ?o } }"),
                     .tracking = {.quiet = true},
                     .access = target.access},
                    exchange.cancellation(), sink));
  return sink.answer;
}

// The body's base of last resort is the IRI of its graph, else the URL.
absl::StatusOr<LoadSummary> Load(const Target& target, LoadRequest::Existing existing,
                                 const Upload& upload, HttpExchange& exchange,
                                 const RouteContext& context) {
  const std::string& iri = target.graphs.iri;
  return upload.Load({.graph = iri,
                      .one_graph = target.graphs.is_one_graph(),
                      .existing = existing,
                      .tracking = TrackingFor(exchange),
                      .access = target.access,
                      .label = target.label},
                     {.base = target.base, .location = iri.empty() ? context.url : iri},
                     context.limits.upload_patience, context.service);
}

// Empty if every file was read.
std::string PassedOverNote(const LoadSummary& summary) {
  if (summary.passed_over == 0) return "";
  std::string note =
      Cat("files in archives that were not read as RDF: ", summary.passed_over, "\n");
  for (const std::string& name : summary.passed_over_names) {
    note += Cat("  ", QuoteForMessage(name), "\n");
  }
  return note;
}

absl::Status AcknowledgeLoad(HttpExchange& exchange, const Target& target,
                             const LoadSummary& summary, bool graph_was_absent,
                             std::string note = "") {
  note = target.report ? LoadAsJson(summary) : note + PassedOverNote(summary);
  HttpStatus status = note.empty() ? HttpStatus::kNoContent : HttpStatus::kOk;
  if (graph_was_absent && summary.added > 0) status = HttpStatus::kCreated;
  return Acknowledge(exchange, summary.added, summary.removed, status, note,
                     target.report ? "application/json" : "text/plain");
}

bool CarriesGraphNames(RdfFormat format) {
  return format == RdfFormat::kNQuads || format == RdfFormat::kTriG;
}

absl::Status Put(const Target& target, HttpExchange& exchange, const RouteContext& context) {
  ASSIGN_OR_RETURN(const Upload upload, Upload::Open(exchange));
  const bool whole = target.graphs.kind == Kind::kAll;
  if (whole && !(upload.format() && CarriesGraphNames(*upload.format()))) {
    return HttpError(
        HttpStatus::kUnsupportedMediaType,
        "a PUT that names no graph replaces the whole dataset, and must be "
        "application/n-quads or application/trig; for one graph, add ?graph=IRI or ?default");
  }
  using enum LoadRequest::Existing;
  ASSIGN_OR_RETURN(const LoadSummary summary,
                   Load(target, whole ? kReplaceAll : kReplaceGraph, upload, exchange, context));
  return AcknowledgeLoad(exchange, target, summary, !whole && summary.removed == 0);
}

// The protocol's section 5.5: triples that are posted to the store itself make a graph of their
// own.
absl::Status PostNewGraph(Target target, const Upload& upload, HttpExchange& exchange,
                          const RouteContext& context) {
  std::string iri = context.url.ends_with('/') ? context.url : context.url + "/";
  std::random_device random;
  for (int i = 0; i < 4; ++i) absl::StrAppendFormat(&iri, "%08x", random());
  target.graphs = GraphSet::Only(iri);
  ASSIGN_OR_RETURN(const LoadSummary summary,
                   Load(target, LoadRequest::Existing::kKeep, upload, exchange, context));
  std::string note;
  if (summary.added > 0) {
    exchange.AddHeader("Location", iri);
    note = Cat("the triples are in the new graph <", iri,
               ">; to choose their graph, post to ?graph=IRI or ?default\n");
  }
  return AcknowledgeLoad(exchange, target, summary, /*graph_was_absent=*/true, std::move(note));
}

absl::Status Post(const Target& target, HttpExchange& exchange, const RouteContext& context) {
  ASSIGN_OR_RETURN(const Upload upload, Upload::Open(exchange));
  if (target.graphs.kind == Kind::kAll && upload.format() && !CarriesGraphNames(*upload.format())) {
    return PostNewGraph(target, upload, exchange, context);
  }
  bool existed = true;
  if (target.graphs.kind == Kind::kOneNamed) {
    ASSIGN_OR_RETURN(existed, HasTriples(target, exchange, context.service));
  }
  ASSIGN_OR_RETURN(const LoadSummary summary,
                   Load(target, LoadRequest::Existing::kKeep, upload, exchange, context));
  return AcknowledgeLoad(exchange, target, summary, !existed);
}

// To ignore a condition would overwrite what the client meant to keep.
absl::Status RefuseConditions(const HttpRequest& request) {
  if (request.Header("if-match").empty() && request.Header("if-none-match") != "*") {
    return absl::OkStatus();
  }
  return HttpError(HttpStatus::kPreconditionFailed,
                   "If-Match and If-None-Match cannot be checked, so nothing was written; put the "
                   "condition in an update, as CREATE GRAPH or a WHERE clause");
}

}  // namespace

absl::Status ServeStore(HttpExchange& exchange, const RouteContext& context) {
  ASSIGN_OR_RETURN(const Target target, ParseTarget(exchange.request(), context.url));
  const std::string& method = exchange.request().method;
  if (IsRead(exchange.request())) return Get(target, exchange, context.service);
  RETURN_IF_ERROR(context.write_permission);
  RETURN_IF_ERROR(RefuseConditions(exchange.request()));
  if (method == "DELETE") return Delete(target, exchange, context.service);
  return method == "PUT" ? Put(target, exchange, context) : Post(target, exchange, context);
}

}  // namespace atl
