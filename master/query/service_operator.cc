#include "master/query/service_operator.h"

#include "common/base/status.h"
#include "master/cluster/catalog.h"
#include "master/federation/service_client.h"

namespace atl {
namespace {

// Stores an endpoint's solutions as IDs, so that none is used unless all of them arrive.
class Collector final : public ResultSink {
 public:
  Collector(const ServiceCall& call, TermSource& terms, Spool& spool)
      : call_(call), terms_(terms), spool_(spool) {}

  absl::Status Begin(const ResultHeader& header) override {
    variables_ = header.variables;
    return absl::OkStatus();
  }

  absl::Status Rows(const ResultRows& rows) override {
    Batch batch(call_.names.size());
    batch.rows = rows.size;
    batch.weights.assign(rows.repeats.begin(), rows.repeats.end());
    for (size_t i = 0; i < call_.names.size(); ++i) {
      batch.columns[i].assign(rows.size, kUnbound);
      const size_t source = std::ranges::find(variables_, call_.names[i]) - variables_.begin();
      if (source >= rows.columns.size()) continue;
      TextArena labels;
      std::vector<TermView> column(rows.columns[source].begin(), rows.columns[source].end());
      for (TermView& term : column) {
        if (term.kind == TermKind::kBlank) term.value = labels.Copy(LabelFor(term.value));
      }
      RETURN_IF_ERROR(terms_.Intern(column, batch.columns[i]));
    }
    return spool_.Append(batch);
  }

  absl::Status Boolean(bool /*value*/) override {
    return absl::AbortedError("it answered a SELECT with a boolean");
  }
  absl::Status End() override { return absl::OkStatus(); }

 private:
  // The blank nodes of one answer are distinct from all others.
  std::string LabelFor(std::string_view label) const {
    const Fingerprint fingerprint = FingerprintOf(TermView::Blank(label), blank_seed_);
    return Cat("s", absl::Hex(fingerprint.high), "x", absl::Hex(fingerprint.low));
  }

  const ServiceCall& call_;
  TermSource& terms_;
  Spool& spool_;
  uint64_t blank_seed_ = RandomNumber();
  std::vector<std::string> variables_;
};

class ServiceRun {
 public:
  ServiceRun(const PlanNode& node, const MasterOptions& options, Fragment& fragment, Sink sink)
      : node_(node),
        options_(options),
        execution_(fragment.execution()),
        sink_(sink),
        projection_(node.keys, node.columns) {}

  absl::Status Ask(const TermView& endpoint, TermId endpoint_id) {
    Spool answer(execution_.workspace().scratch, execution_.workspace().budget,
                 execution_.operator_bytes());
    absl::Status status = Fetch(endpoint, answer);
    const bool endpoints_fault = absl::IsAborted(status) || absl::IsPermissionDenied(status);
    if (!status.ok() && !(node_.service.silent && endpoints_fault)) return status;
    Batch batch;
    if (!status.ok()) {
      batch.rows = 1;
      batch.columns.assign(node_.keys.size(), Column(1, kUnbound));
      return Push(batch, endpoint_id);
    }
    for (size_t i = 0; i < answer.size(); ++i) {
      RETURN_IF_ERROR(execution_.cancellation().status());
      RETURN_IF_ERROR(answer.Read(i, batch));
      RETURN_IF_ERROR(Push(batch, endpoint_id));
    }
    return absl::OkStatus();
  }

 private:
  absl::Status Fetch(const TermView& endpoint, Spool& answer) {
    if (endpoint.kind != TermKind::kIri)
      return absl::AbortedError("the variable of a SERVICE is not bound to an IRI");
    const std::string place = Cat("SERVICE ", ToNTriples(endpoint));
    const auto allowed = options_.service_endpoints.find(std::string(endpoint.value));
    if (allowed == options_.service_endpoints.end()) {
      return absl::PermissionDeniedError(
          Cat(place, " is not allowed; the server must be started with --allow-service for it"));
    }
    Collector collector(node_.service, execution_.terms(), answer);
    const absl::Status status = RunBlocking([&] {
      return QueryEndpoint(allowed->second, node_.service.query, options_.service_timeout,
                           execution_.cancellation(), collector);
    });
    return absl::IsAborted(status) ? At(place, status) : status;
  }

  absl::Status Push(Batch& batch, TermId endpoint) {
    return projection_.Push(batch, [&](Batch& rows) {
      const std::optional<size_t> position =
          node_.marker ? FindColumn(node_.columns, *node_.marker) : std::nullopt;
      if (position) rows.columns[*position].assign(rows.rows, endpoint);
      return sink_(rows);
    });
  }

  const PlanNode& node_;
  const MasterOptions& options_;
  Execution& execution_;
  Sink sink_;
  Projection projection_;
};

}  // namespace

absl::Status RunService(const PlanNode& node, const MasterOptions& options, Fragment& fragment,
                        Sink sink) {
  ServiceRun run(node, options, fragment, sink);
  if (!node.marker) return run.Ask(TermView::Iri(node.service.endpoint), kUnbound);
  return fragment.RunAs(node.inputs[0], {&*node.marker, 1}, [&](Batch& batch) {
    for (const TermId id : batch.columns[0]) {
      TextArena arena;
      TermView endpoint;
      RETURN_IF_ERROR(fragment.execution().terms().Resolve({&id, 1}, arena, {&endpoint, 1}));
      RETURN_IF_ERROR(run.Ask(endpoint, id));
    }
    return absl::OkStatus();
  });
}

}  // namespace atl
