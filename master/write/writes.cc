#include "master/write/writes.h"

#include "common/base/gini.h"
#include "common/base/status.h"
#include "common/rdf/write/storable.h"
#include "master/write/load/load.h"
#include "master/write/load/read_ahead.h"
#include "master/write/update/updater.h"

namespace atl {
namespace {

// Few statements are shorter, so a load within this for each quad of the log goes through it.
constexpr size_t kShortStatementBytes = 4;

absl::Status UseRequestsDataset(const UpdateRequest& request, sparql::Update& update) {
  if (request.default_graphs.empty() && request.named_graphs.empty()) return absl::OkStatus();
  for (sparql::Operation& operation : update.operations) {
    auto* modify = std::get_if<sparql::Modify>(&operation);
    if (modify == nullptr) continue;
    if (modify->where.dataset) {
      return absl::InvalidArgumentError(
          "an update with USING or WITH cannot also be given using-graph-uri or "
          "using-named-graph-uri");
    }
    modify->where.dataset = {request.default_graphs, request.named_graphs};
  }
  return absl::OkStatus();
}

bool Fetches(const sparql::Operation& operation) {
  return std::holds_alternative<sparql::Load>(operation);
}

void DescribeDivision(const StoreVersion& version, const EdgeSample& edges, LoadReport& report) {
  report.slave_triples = version.TriplesBySlave();
  report.imbalance = Gini({report.slave_triples.begin(), report.slave_triples.end()});
  report.edges_cut = edges.ShareCut(version.placement);
}

}  // namespace

absl::StatusOr<UpdateSummary> Writes::Update(const UpdateRequest& request,
                                             Cancellation& cancellation) {
  ASSIGN_OR_RETURN(sparql::Update update, sparql::ParseUpdate(request.text, request.base));
  RETURN_IF_ERROR(UseRequestsDataset(request, update));
  const auto run = [&](Transaction& transaction) {
    Updater updater(transaction, coordinator_, options_, cancellation);
    for (const sparql::Operation& operation : update.operations) {
      RETURN_IF_ERROR(cancellation.status());
      RETURN_IF_ERROR(
          std::visit([&](const auto& known) { return updater.Apply(known); }, operation));
    }
    return absl::OkStatus();
  };
  const bool shares = std::ranges::none_of(update.operations, Fetches);
  ASSIGN_OR_RETURN(const WriteQueue::Receipt receipt,
                   queue_.Submit({run, cancellation, shares,
                                  std::min(request.timeout, options_.query_timeout)}));
  return UpdateSummary{receipt.tally.added, receipt.tally.removed, receipt.triples};
}

absl::StatusOr<LoadSummary> Writes::Load(const LoadRequest& request, Cancellation& cancellation) {
  if (!request.graph.empty()) RETURN_IF_ERROR(CheckStorable(TermView::Iri(request.graph)));
  ReadAhead documents(request);
  // A client must hear what was skipped before it says that its documents are at an end.
  if (!request.skip)
    RETURN_IF_ERROR(documents.Fill(options_.tuning.logged_quads * kShortStatementBytes));
  LoadSummary summary;
  EdgeSample edges;
  absl::Time finished;
  const auto run = [&](Transaction& transaction) {
    RETURN_IF_ERROR(DealWithExisting(request, transaction, cancellation));
    atl::Load load(request, transaction);
    RETURN_IF_ERROR(
        load.Begin(documents.complete() ? atl::Load::Pace::kSmall : atl::Load::Pace::kBulk));
    RETURN_IF_ERROR(documents.ReadAll(
        [&](const DocumentInfo& info, ByteSource& bytes) { return load.Read(info, bytes); }));
    RETURN_IF_ERROR(load.Finish());
    summary = load.summary();
    edges = load.TakeEdges();
    finished = absl::Now();
    return absl::OkStatus();
  };
  ASSIGN_OR_RETURN(const WriteQueue::Receipt receipt,
                   queue_.Submit({.run = run,
                                  .cancellation = cancellation,
                                  .shares = documents.complete(),
                                  .on_delaying = request.on_delaying}));
  summary.added = receipt.tally.added;
  summary.removed = receipt.tally.removed;
  summary.triples = receipt.triples;
  summary.report.phases.push_back({"committing", absl::ToDoubleSeconds(absl::Now() - finished)});
  DescribeDivision(*receipt.version, edges, summary.report);
  return summary;
}

absl::Status Writes::DealWithExisting(const LoadRequest& request, Transaction& transaction,
                                      Cancellation& cancellation) {
  using Existing = LoadRequest::Existing;
  if (request.existing == Existing::kKeep) return absl::OkStatus();
  if (request.existing == Existing::kReplaceAll) return transaction.RemoveAll();
  if (request.existing == Existing::kReplaceGraph) {
    return Updater(transaction, coordinator_, options_, cancellation)
        .Apply(sparql::Clear{GraphSet::Only(request.graph)});
  }
  ASSIGN_OR_RETURN(const uint64_t triples, transaction.CountTriples());
  if (triples == 0) return absl::OkStatus();
  return absl::FailedPreconditionError(
      Cat("the store is not empty: it holds ", triples, triples == 1 ? " triple" : " triples"));
}

}  // namespace atl
