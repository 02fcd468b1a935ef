#include "master/api/grpc/messages/messages.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <string_view>

#include "absl/strings/str_join.h"
#include "common/base/status.h"
#include "master/api/grpc/messages/spare_messages.h"

namespace atl::api {
namespace {

// Each table lists our values in the order of the API's numbers, which start at 1.
constexpr std::array kCovers = {CoverKind::kHash, CoverKind::kHierarchical, CoverKind::kMinCut};
constexpr std::array kKinds = {ResultKind::kSolutions, ResultKind::kBoolean, ResultKind::kGraph,
                               ResultKind::kDataset};
constexpr std::array kPhases = {LoadProgress::Phase::kReading, LoadProgress::Phase::kPlacing,
                                LoadProgress::Phase::kIndexing, LoadProgress::Phase::kCommitting};
constexpr std::array kRepartitionPhases = {
    RepartitionProgress::Phase::kPlacing, RepartitionProgress::Phase::kMoving,
    RepartitionProgress::Phase::kIndexing, RepartitionProgress::Phase::kCatchingUp};
constexpr std::array kInputFormats = {RdfFormat::kNTriples, RdfFormat::kTurtle, RdfFormat::kNQuads,
                                      RdfFormat::kTriG,     RdfFormat::kRdfXml, RdfFormat::kNQuads};
constexpr std::array kOutputFormats = {
    ResultFormat::kJson,   ResultFormat::kXml,      ResultFormat::kCsv,
    ResultFormat::kTsv,    ResultFormat::kNTriples, ResultFormat::kTurtle,
    ResultFormat::kRdfXml, ResultFormat::kNQuads,   ResultFormat::kTriG};

constexpr std::array kReplacements = {LoadRequest::Existing::kReplaceGraph,
                                      LoadRequest::Existing::kReplaceAll,
                                      LoadRequest::Existing::kRefuse};
constexpr std::array kJoinTrees = {JoinTree::kLeftLinear, JoinTree::kRightLinear, JoinTree::kBushy};
constexpr std::array kScopes = {GraphSet::Kind::kDefault, GraphSet::Kind::kAllNamed};

// 0 for a value that the table lacks.
template <typename Number, typename Value, size_t kSize>
Number NumberOf(const std::array<Value, kSize>& table, Value value) {
  const auto found = std::find(table.begin(), table.end(), value);
  return static_cast<Number>(found == table.end() ? 0 : found - table.begin() + 1);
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

// On the wire, 0 means no timeout.
double ToSeconds(absl::Duration timeout) {
  if (timeout == absl::InfiniteDuration()) return 0;
  return absl::ToDoubleSeconds(std::max(timeout, absl::Nanoseconds(1)));
}

absl::StatusOr<absl::Duration> ToTimeout(double seconds) {
  if (std::isnan(seconds) || seconds < 0) {
    return absl::InvalidArgumentError("timeout_seconds must be 0 or more");
  }
  return seconds == 0 ? absl::InfiniteDuration() : absl::Seconds(seconds);
}

template <typename Message>
void WriteAccess(const Access& access, Message& message) {
  if (access.claimed)
    message.mutable_authorisations()->mutable_words()->Assign(access.claimed->begin(),
                                                              access.claimed->end());
}

template <typename Message>
absl::Status ReadAccess(const Message& message, Access& access) {
  if (!message.has_authorisations()) return absl::OkStatus();
  ASSIGN_OR_RETURN(access.claimed,
                   ParseAuthorisations(absl::StrJoin(message.authorisations().words(), ",")));
  return absl::OkStatus();
}

// What a query or an update sees.
template <typename Message>
void WriteSight(const QueryRequest& request, Message& message) {
  WriteAccess(request.access, message);
  if (request.max_age != absl::InfiniteDuration())
    message.set_max_age_seconds(absl::ToDoubleSeconds(request.max_age));
}

template <typename Message>
absl::Status ReadSight(const Message& message, QueryRequest& request) {
  if (message.has_max_age_seconds()) {
    if (!(message.max_age_seconds() >= 0))
      return absl::InvalidArgumentError("max_age_seconds must be 0 or more");
    request.max_age = absl::Seconds(message.max_age_seconds());
  }
  return ReadAccess(message, request.access);
}

v1::LoadReport ReportToMessage(const LoadReport& report) {
  v1::LoadReport message;
  for (const auto& [name, seconds] : report.phases) {
    v1::LoadReport::Phase& phase = *message.add_phases();
    phase.set_name(name);
    phase.set_seconds(seconds);
  }
  message.mutable_slave_triples()->Assign(report.slave_triples.begin(), report.slave_triples.end());
  message.set_imbalance(report.imbalance);
  if (report.edges_cut) message.set_edges_cut(*report.edges_cut);
  return message;
}

LoadReport ReportFromMessage(const v1::LoadReport& message) {
  LoadReport report = {
      .slave_triples = {message.slave_triples().begin(), message.slave_triples().end()},
      .imbalance = message.imbalance()};
  for (const auto& phase : message.phases())
    report.phases.push_back({phase.name(), phase.seconds()});
  if (message.has_edges_cut()) report.edges_cut = message.edges_cut();
  return report;
}

}  // namespace

v1::QueryRequest ToMessage(const QueryRequest& request) {
  v1::QueryRequest message;
  message.set_query(request.text);
  message.set_base(request.base);
  for (const std::string& graph : request.default_graphs) message.add_default_graphs(graph);
  for (const std::string& graph : request.named_graphs) message.add_named_graphs(graph);
  message.set_timeout_seconds(ToSeconds(request.timeout));
  message.set_join_tree(NumberOf<v1::JoinTree>(kJoinTrees, request.join_tree));
  message.set_quiet(request.tracking.quiet);
  message.set_reasoning(request.reasoning);
  WriteSight(request, message);
  return message;
}

absl::StatusOr<QueryRequest> FromMessage(const v1::QueryRequest& message) {
  ASSIGN_OR_RETURN(const absl::Duration timeout, ToTimeout(message.timeout_seconds()));
  ASSIGN_OR_RETURN(const auto join_tree,
                   RequestedValue(kJoinTrees, message.join_tree(), "join tree"));
  QueryRequest request = {
      .text = message.query(),
      .base = message.base(),
      .default_graphs = {message.default_graphs().begin(), message.default_graphs().end()},
      .named_graphs = {message.named_graphs().begin(), message.named_graphs().end()},
      .timeout = timeout,
      .join_tree = join_tree.value_or(JoinTree::kCheapest),
      .tracking = {.quiet = message.quiet()},
      .reasoning = message.reasoning()};
  RETURN_IF_ERROR(ReadSight(message, request));
  return request;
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

v1::UpdateRequest ToMessage(const UpdateRequest& request) {
  v1::UpdateRequest message;
  message.set_update(request.text);
  message.set_base(request.base);
  for (const std::string& graph : request.default_graphs) message.add_using_graphs(graph);
  for (const std::string& graph : request.named_graphs) message.add_using_named_graphs(graph);
  message.set_timeout_seconds(ToSeconds(request.timeout));
  message.set_label(request.label);
  WriteSight(request, message);
  return message;
}

absl::StatusOr<UpdateRequest> FromMessage(const v1::UpdateRequest& message) {
  UpdateRequest request;
  request.text = message.update();
  request.base = message.base();
  request.default_graphs.assign(message.using_graphs().begin(), message.using_graphs().end());
  request.named_graphs.assign(message.using_named_graphs().begin(),
                              message.using_named_graphs().end());
  ASSIGN_OR_RETURN(request.timeout, ToTimeout(message.timeout_seconds()));
  request.label = message.label();
  RETURN_IF_ERROR(ReadSight(message, request));
  return request;
}

v1::UpdateResponse ToMessage(const UpdateSummary& summary) {
  v1::UpdateResponse message;
  message.set_added(summary.added);
  message.set_removed(summary.removed);
  message.set_triples(summary.triples);
  message.set_uncounted(!summary.counted);
  return message;
}

UpdateSummary FromMessage(const v1::UpdateResponse& message) {
  return {.added = message.added(),
          .removed = message.removed(),
          .triples = message.triples(),
          .counted = !message.uncounted()};
}

v1::DumpRequest ToMessage(const DumpRequest& request) {
  v1::DumpRequest message;
  message.set_graph(request.graphs.iri);
  message.set_scope(NumberOf<v1::DumpRequest::Scope>(kScopes, request.graphs.kind));
  message.set_stamped(request.form == DumpRequest::Form::kStamped);
  WriteAccess(request.access, message);
  return message;
}

absl::StatusOr<DumpRequest> FromMessage(const v1::DumpRequest& message) {
  ASSIGN_OR_RETURN(const auto scope, RequestedValue(kScopes, message.scope(), "scope"));
  if (scope && !message.graph().empty())
    return absl::InvalidArgumentError("a dump takes a graph or a scope, not both");
  DumpRequest request = {message.graph().empty()
                             ? GraphSet{.kind = scope.value_or(GraphSet::Kind::kAll)}
                             : GraphSet::Only(message.graph())};
  if (message.stamped()) request.form = DumpRequest::Form::kStamped;
  RETURN_IF_ERROR(ReadAccess(message, request.access));
  return request;
}

v1::LoadOptions ToMessage(const LoadRequest& request) {
  v1::LoadOptions message;
  if (request.cover) message.set_cover(NumberOf<v1::Cover>(kCovers, *request.cover));
  message.set_graph(request.graph);
  message.set_existing(NumberOf<v1::LoadOptions::Existing>(kReplacements, request.existing));
  message.set_one_graph(request.one_graph);
  message.set_skip_invalid(request.skip != nullptr);
  message.set_label(request.label);
  message.set_stamped(request.stamped);
  WriteAccess(request.access, message);
  return message;
}

absl::StatusOr<LoadRequest> FromMessage(const v1::LoadOptions& message) {
  LoadRequest request{.graph = message.graph(),
                      .one_graph = message.one_graph(),
                      .label = message.label(),
                      .stamped = message.stamped()};
  RETURN_IF_ERROR(ReadAccess(message, request.access));
  ASSIGN_OR_RETURN(const auto existing,
                   RequestedValue(kReplacements, message.existing(), "`existing`"));
  request.existing = existing.value_or(LoadRequest::Existing::kKeep);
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
  message.set_removed(summary.removed);
  message.set_skipped(summary.skipped);
  message.set_passed_over(summary.passed_over);
  for (const std::string& name : summary.passed_over_names) message.add_passed_over_names(name);
  *message.mutable_report() = ReportToMessage(summary.report);
  message.set_uncounted(!summary.counted);
  return message;
}

LoadSummary FromMessage(const v1::LoadSummary& message) {
  return {
      .statements = message.statements(),
      .added = message.added(),
      .triples = message.triples(),
      .removed = message.removed(),
      .skipped = message.skipped(),
      .passed_over = message.passed_over(),
      .passed_over_names = {message.passed_over_names().begin(), message.passed_over_names().end()},
      .report = ReportFromMessage(message.report()),
      .counted = !message.uncounted()};
}

v1::Cover ToMessage(CoverKind cover) { return NumberOf<v1::Cover>(kCovers, cover); }

absl::StatusOr<std::optional<CoverKind>> FromMessage(v1::Cover cover) {
  return RequestedValue(kCovers, cover, "cover");
}

v1::RepartitionProgress ToMessage(const RepartitionProgress& progress) {
  v1::RepartitionProgress message;
  message.set_phase(NumberOf<v1::RepartitionProgress::Phase>(kRepartitionPhases, progress.phase));
  message.set_statements(progress.statements);
  message.set_fraction(progress.fraction);
  return message;
}

RepartitionProgress FromMessage(const v1::RepartitionProgress& message) {
  return {ValueOf(kRepartitionPhases, message.phase()).value_or(kRepartitionPhases[0]),
          message.statements(), message.fraction()};
}

v1::StatusResponse ToMessage(const StoreStatus& status) {
  v1::StatusResponse message;
  message.set_triples(status.triples);
  message.set_terms(status.terms);
  message.set_version(status.version);
  message.set_cover(ToMessage(status.cover));
  message.set_replicas(status.replicas);
  if (status.repartition) *message.mutable_repartition() = ToMessage(*status.repartition);
  if (status.spare) *message.mutable_spare() = ToMessage(*status.spare);
  for (const SlaveStatus& slave : status.slaves) {
    v1::SlaveStatus& entry = *message.add_slaves();
    entry.set_address(slave.address);
    entry.set_up(slave.up);
    entry.set_problem(slave.problem);
    entry.set_triples(slave.triples);
    entry.set_covered(slave.covered);
  }
  return message;
}

StoreStatus FromMessage(const v1::StatusResponse& message) {
  StoreStatus status{.triples = message.triples(),
                     .terms = message.terms(),
                     .version = message.version(),
                     .cover = ValueOf(kCovers, message.cover()).value_or(CoverKind::kHash),
                     .replicas = std::max(message.replicas(), 1U)};
  if (message.has_repartition()) status.repartition = FromMessage(message.repartition());
  if (message.has_spare()) status.spare = FromMessage(message.spare());
  for (const v1::SlaveStatus& slave : message.slaves()) {
    status.slaves.push_back({.address = slave.address(),
                             .up = slave.up(),
                             .problem = slave.problem(),
                             .triples = slave.triples(),
                             .covered = slave.covered()});
  }
  return status;
}

}  // namespace atl::api
