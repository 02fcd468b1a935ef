#include "master/api/grpc/messages.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <string_view>

#include "common/base/status.h"

namespace atl::api {
namespace {

// Each table lists our values in the order of the API's numbers, which start at 1.
constexpr std::array kCovers = {CoverKind::kHash, CoverKind::kHierarchical, CoverKind::kMinCut};
constexpr std::array kKinds = {ResultKind::kSolutions, ResultKind::kBoolean, ResultKind::kGraph};
constexpr std::array kPhases = {LoadProgress::Phase::kReading, LoadProgress::Phase::kPlacing,
                                LoadProgress::Phase::kIndexing, LoadProgress::Phase::kCommitting};
constexpr std::array kInputFormats = {RdfFormat::kNTriples, RdfFormat::kTurtle, RdfFormat::kNQuads,
                                      RdfFormat::kTriG, RdfFormat::kRdfXml};
constexpr std::array kOutputFormats = {
    ResultFormat::kJson,     ResultFormat::kXml,    ResultFormat::kCsv,   ResultFormat::kTsv,
    ResultFormat::kNTriples, ResultFormat::kTurtle, ResultFormat::kRdfXml};

template <typename Number, typename Value, size_t kSize>
Number NumberOf(const std::array<Value, kSize>& table, Value value) {
  return static_cast<Number>(std::find(table.begin(), table.end(), value) - table.begin() + 1);
}

template <typename Value, size_t kSize>
std::optional<Value> ValueOf(const std::array<Value, kSize>& table, int number) {
  if (number < 1 || static_cast<size_t>(number) > kSize) return std::nullopt;
  return table[number - 1];
}

template <typename Value, size_t kSize>
absl::StatusOr<std::optional<Value>> RequestedValue(const std::array<Value, kSize>& table,
                                                    int number, std::string_view field) {
  const std::optional<Value> value = ValueOf(table, number);
  if (value || number == 0) return value;
  return absl::InvalidArgumentError(Cat("this server knows no ", field, " number ", number));
}

}  // namespace

v1::QueryRequest ToMessage(const QueryRequest& request) {
  v1::QueryRequest message;
  message.set_query(request.text);
  message.set_base(request.base);
  for (const std::string& graph : request.default_graphs) message.add_default_graphs(graph);
  for (const std::string& graph : request.named_graphs) message.add_named_graphs(graph);
  if (request.timeout != absl::InfiniteDuration()) {
    // On the wire, 0 means no timeout.
    const absl::Duration timeout = std::max(request.timeout, absl::Nanoseconds(1));
    message.set_timeout_seconds(absl::ToDoubleSeconds(timeout));
  }
  return message;
}

absl::StatusOr<QueryRequest> FromMessage(const v1::QueryRequest& message) {
  const double seconds = message.timeout_seconds();
  if (std::isnan(seconds) || seconds < 0) {
    return absl::InvalidArgumentError("timeout_seconds must be 0 or more");
  }
  return QueryRequest{
      .text = message.query(),
      .base = message.base(),
      .default_graphs = {message.default_graphs().begin(), message.default_graphs().end()},
      .named_graphs = {message.named_graphs().begin(), message.named_graphs().end()},
      .timeout = seconds == 0 ? absl::InfiniteDuration() : absl::Seconds(seconds)};
}

absl::StatusOr<std::optional<ResultFormat>> FromMessage(v1::ResultFormat format) {
  return RequestedValue(kOutputFormats, format, "result format");
}

v1::ResultHeader ToMessage(const ResultHeader& header) {
  v1::ResultHeader message;
  message.set_kind(NumberOf<v1::ResultHeader::Kind>(kKinds, header.kind));
  for (const std::string& variable : header.variables) message.add_variables(variable);
  return message;
}

ResultHeader FromMessage(const v1::ResultHeader& message) {
  return {.kind = ValueOf(kKinds, message.kind()).value_or(ResultKind::kSolutions),
          .variables = {message.variables().begin(), message.variables().end()}};
}

v1::LoadOptions ToMessage(const LoadRequest& request) {
  v1::LoadOptions message;
  if (request.cover) message.set_cover(NumberOf<v1::Cover>(kCovers, *request.cover));
  message.set_graph(request.graph);
  return message;
}

absl::StatusOr<LoadRequest> FromMessage(const v1::LoadOptions& message) {
  LoadRequest request{.graph = message.graph()};
  ASSIGN_OR_RETURN(request.cover, RequestedValue(kCovers, message.cover(), "cover"));
  return request;
}

v1::Document ToMessage(const DocumentInfo& info) {
  v1::Document message;
  message.set_name(info.name);
  if (info.format) message.set_format(NumberOf<v1::RdfFormat>(kInputFormats, *info.format));
  message.set_base(info.base);
  message.set_location(info.location);
  message.set_encoding(info.encoding);
  return message;
}

absl::StatusOr<DocumentInfo> FromMessage(const v1::Document& message) {
  DocumentInfo info{.name = message.name(),
                    .base = message.base(),
                    .location = message.location(),
                    .encoding = message.encoding()};
  ASSIGN_OR_RETURN(info.format, RequestedValue(kInputFormats, message.format(), "RDF format"));
  return info;
}

v1::LoadProgress ToMessage(const LoadProgress& progress) {
  v1::LoadProgress message;
  message.set_phase(NumberOf<v1::LoadProgress::Phase>(kPhases, progress.phase));
  message.set_statements(progress.statements);
  message.set_fraction(progress.fraction);
  return message;
}

LoadProgress FromMessage(const v1::LoadProgress& message) {
  return {.phase = ValueOf(kPhases, message.phase()).value_or(LoadProgress::Phase::kReading),
          .statements = message.statements(),
          .fraction = message.fraction()};
}

v1::LoadSummary ToMessage(const LoadSummary& summary) {
  v1::LoadSummary message;
  message.set_statements(summary.statements);
  message.set_added(summary.added);
  message.set_triples(summary.triples);
  return message;
}

LoadSummary FromMessage(const v1::LoadSummary& message) {
  return {
      .statements = message.statements(), .added = message.added(), .triples = message.triples()};
}

v1::StatusResponse ToMessage(const StoreStatus& status) {
  v1::StatusResponse message;
  message.set_triples(status.triples);
  message.set_terms(status.terms);
  message.set_version(status.version);
  message.set_cover(NumberOf<v1::Cover>(kCovers, status.cover));
  for (const SlaveStatus& slave : status.slaves) {
    v1::SlaveStatus& entry = *message.add_slaves();
    entry.set_address(slave.address);
    entry.set_up(slave.up);
    entry.set_problem(slave.problem);
    entry.set_triples(slave.triples);
  }
  return message;
}

StoreStatus FromMessage(const v1::StatusResponse& message) {
  StoreStatus status{.triples = message.triples(),
                     .terms = message.terms(),
                     .version = message.version(),
                     .cover = ValueOf(kCovers, message.cover()).value_or(CoverKind::kHash)};
  for (const v1::SlaveStatus& slave : message.slaves()) {
    status.slaves.push_back({.address = slave.address(),
                             .up = slave.up(),
                             .problem = slave.problem(),
                             .triples = slave.triples()});
  }
  return status;
}

}  // namespace atl::api
