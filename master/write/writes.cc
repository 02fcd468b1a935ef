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

absl::StatusOr<Label> LabelToGive(const std::string& text, const Access& access) {
  ASSIGN_OR_RETURN(Label label, Label::Parse(text));
  RETURN_IF_ERROR(access.CheckMayGive(label));
  return label;
}

// A restore keeps labels, and counts and replaces all that is stored.
absl::StatusOr<Access> AccessOf(const LoadRequest& request) {
  if (!request.stamped && request.existing != LoadRequest::Existing::kRefuse) return request.access;
  if (request.stamped && !request.label.empty())
    return absl::InvalidArgumentError(
        "a restore keeps the backup's labels, and takes none of its own");
  if (!request.access.trusted()) return request.access;
  return Access{.claimed = Authorisations{std::string(kEveryAuthorisation)}};
}

bool MayCount(const Access& access, const StoreVersion& version) {
  return access.trusted() || !version.record.labelled();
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
  if (request.reasoning)
    return absl::InvalidArgumentError(
        "reasoning is for queries; an update works on the stored triples");
  ASSIGN_OR_RETURN(const Label label, LabelToGive(request.label, request.access));
  ASSIGN_OR_RETURN(sparql::Update update, sparql::ParseUpdate(request.text, request.base));
  RETURN_IF_ERROR(UseRequestsDataset(request, update));
  const auto run = [&](Transaction& transaction) {
    RETURN_IF_ERROR(Introduce(request.access, label, request.max_age, transaction));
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
  const bool counted = MayCount(request.access, *receipt.version);
  return UpdateSummary{receipt.tally.added, receipt.tally.removed, counted ? receipt.triples : 0,
                       counted};
}

absl::StatusOr<LoadSummary> Writes::Load(const LoadRequest& request, Cancellation& cancellation) {
  if (!request.graph.empty()) RETURN_IF_ERROR(CheckStorable(TermView::Iri(request.graph)));
  ASSIGN_OR_RETURN(const Label label, LabelToGive(request.label, request.access));
  ASSIGN_OR_RETURN(const Access access, AccessOf(request));
  ReadAhead documents(request);
  // A client must hear what was skipped before it says that its documents are at an end.
  if (!request.skip && !request.stamped)
    RETURN_IF_ERROR(documents.Fill(options_.tuning.logged_quads * kShortStatementBytes));
  LoadSummary summary;
  EdgeSample edges;
  absl::Time finished;
  const auto run = [&](Transaction& transaction) {
    RETURN_IF_ERROR(Introduce(access, label, absl::InfiniteDuration(), transaction));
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
  summary.report.phases.push_back({"committing", absl::ToDoubleSeconds(absl::Now() - finished)});
  summary.counted = MayCount(access, *receipt.version);
  if (!summary.counted) return summary;
  summary.triples = receipt.triples;
  DescribeDivision(*receipt.version, edges, summary.report);
  return summary;
}

absl::Status Writes::Introduce(const Access& access, const Label& label, absl::Duration max_age,
                               Transaction& transaction) const {
  LabelTable& labels = transaction.context().catalog.labels();
  Author author;
  ASSIGN_OR_RETURN(author.label, labels.Intern(label));
  ASSIGN_OR_RETURN(author.sight, labels.SightOf(access, std::min(max_age, options_.retention)));
  transaction.SetAuthor(std::move(author));
  return absl::OkStatus();
}

absl::Status Writes::DealWithExisting(const LoadRequest& request, Transaction& transaction,
                                      Cancellation& cancellation) {
  using Existing = LoadRequest::Existing;
  if ((request.stamped || request.existing == Existing::kRefuse) && !request.access.trusted()) {
    ASSIGN_OR_RETURN(const bool labelled, transaction.HasLabels());
    if (labelled)
      return absl::PermissionDeniedError(
          "the store has labels, so a restore needs a token with the authorisation *");
  }
  if (request.existing == Existing::kKeep) return absl::OkStatus();
  if (request.existing != Existing::kRefuse) {
    return Updater(transaction, coordinator_, options_, cancellation)
        .Apply(sparql::Clear{request.existing == Existing::kReplaceAll
                                 ? GraphSet()
                                 : GraphSet::Only(request.graph)});
  }
  ASSIGN_OR_RETURN(const uint64_t triples, transaction.CountTriples());
  if (triples == 0) return absl::OkStatus();
  return absl::FailedPreconditionError(
      Cat("the store is not empty: it holds ", triples, triples == 1 ? " triple" : " triples"));
}

}  // namespace atl
