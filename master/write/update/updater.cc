#include "master/write/update/updater.h"

#include "common/base/status.h"
#include "master/federation/document_client.h"
#include "master/query/statements.h"
#include "master/write/load/load.h"
#include "master/write/update/overlap.h"
#include "master/write/update/templates.h"

namespace atl {
namespace {

constexpr size_t kDataRows = 4096;

// The faults of a LOAD's source, as opposed to the store's.
bool IsSourcesFault(const absl::Status& status) {
  return absl::IsPermissionDenied(status) || absl::IsAborted(status) ||
         absl::IsInvalidArgument(status) || absl::IsUnimplemented(status);
}

}  // namespace

absl::Status Updater::Apply(const sparql::InsertData& data) {
  ASSIGN_OR_RETURN(DictionaryWriter* const terms, transaction_.Terms());
  QuadEncoder encoder(*terms, {}, [this](const Batch& quads) { return transaction_.Add(quads); });
  encoder.StartDocument(RandomNumber());
  for (std::span<const QuadView> rest = data.quads; !rest.empty();) {
    const size_t count = std::min(rest.size(), kDataRows);
    RETURN_IF_ERROR(encoder.Add(rest.first(count)));
    rest = rest.subspan(count);
  }
  return transaction_.EndStep();
}

absl::Status Updater::Apply(const sparql::DeleteData& data) {
  ASSIGN_OR_RETURN(DictionaryWriter* const terms, transaction_.Terms());
  Batch quads(4);
  for (const auto& [subject, predicate, object, graph] : data.quads) {
    std::array<TermId, 4> ids{};
    bool known = true;
    for (size_t i = 0; const TermView* term : {&subject, &predicate, &object, &graph}) {
      ASSIGN_OR_RETURN(ids[i], terms->Find(*term));
      known = known && (ids[i] != kUnbound || !term->bound());
      ++i;
    }
    if (!known) continue;
    for (size_t i = 0; i < ids.size(); ++i) quads.columns[i].push_back(ids[i]);
    if (++quads.rows == kDataRows)
      RETURN_IF_ERROR(transaction_.Remove(std::exchange(quads, Batch(4))));
  }
  RETURN_IF_ERROR(transaction_.Remove(quads));
  return transaction_.EndStep();
}

absl::Status Updater::Apply(const sparql::Modify& modify) {
  ASSIGN_OR_RETURN(Version version, ViewFor(modify.where.pattern));
  Template deleted(Template::Action::kDelete, modify.deleted, modify.where.selected, transaction_);
  Template inserted(Template::Action::kInsert, modify.inserted, modify.where.selected,
                    transaction_);
  RETURN_IF_ERROR(coordinator_.Solve(modify.where, std::move(version), transaction_.author().sight,
                                     options_.union_default_graph, cancellation_,
                                     [&](const Batch& solutions, TermSource& terms) {
                                       RETURN_IF_ERROR(deleted.Fill(solutions, terms));
                                       return inserted.Fill(solutions, terms);
                                     }));
  return transaction_.EndStep();
}

absl::Status Updater::Apply(const sparql::Load& load) {
  const LoadRequest request = {.graph = load.graph, .one_graph = !load.graph.empty()};
  Load reader(request, transaction_);
  RETURN_IF_ERROR(reader.Begin(Load::Pace::kTentative));
  const absl::Status read = FetchDocument(
      load.source, options_.load_sources, options_.service_timeout, cancellation_,
      [&](const DocumentInfo& info, ByteSource& bytes) { return reader.Read(info, bytes); });
  if (read.ok()) return reader.Finish();
  return load.silent && IsSourcesFault(read) ? absl::OkStatus() : read;
}

absl::Status Updater::Apply(const sparql::Clear& clear) {
  if (clear.graphs.kind == GraphSet::Kind::kAll) {
    ASSIGN_OR_RETURN(const bool sees_all, SeesAll());
    if (sees_all) return transaction_.RemoveAll();
  }
  if (clear.graphs.kind == GraphSet::Kind::kOneNamed) empty_graphs_.insert(clear.graphs.iri);
  ASSIGN_OR_RETURN(const Version version, transaction_.View());
  RETURN_IF_ERROR(
      Scan(clear.graphs, version, [this](Batch& quads) { return transaction_.Remove(quads); }));
  return transaction_.EndStep();
}

absl::Status Updater::Apply(const sparql::Create& create) {
  empty_graphs_.insert(create.graph);
  if (create.silent) return absl::OkStatus();
  ASSIGN_OR_RETURN(const Version version, transaction_.View());
  return Scan(GraphSet::Only(create.graph), version, [&](Batch&) {
    return absl::FailedPreconditionError(
        Cat("the graph ", ToNTriples(TermView::Iri(create.graph)), " exists already"));
  });
}

absl::Status Updater::Apply(const sparql::Transfer& transfer) {
  using Kind = sparql::Transfer::Kind;
  if (transfer.from == transfer.to) return absl::OkStatus();
  ASSIGN_OR_RETURN(const Version version, transaction_.View());
  RETURN_IF_ERROR(CheckKeepsLabels(transfer.from, version));
  bool exists = transfer.from.empty() || empty_graphs_.contains(transfer.from);
  RETURN_IF_ERROR(Scan(GraphSet::Only(transfer.from), version, [&](Batch& quads) -> absl::Status {
    exists = true;
    if (transfer.kind == Kind::kMove) RETURN_IF_ERROR(transaction_.Remove(quads));
    ASSIGN_OR_RETURN(const TermId target, EncodeGraph(transfer.to));
    std::ranges::fill(quads.columns[3], target);
    return transaction_.Add(quads);
  }));
  if (transfer.kind == Kind::kAdd) return transaction_.EndStep();
  if (!exists) {
    if (transfer.silent) return absl::OkStatus();
    return absl::FailedPreconditionError(
        Cat("the graph ", ToNTriples(TermView::Iri(transfer.from)), " does not exist"));
  }
  RETURN_IF_ERROR(Scan(GraphSet::Only(transfer.to), version,
                       [this](Batch& quads) { return transaction_.Remove(quads); }));
  return transaction_.EndStep();
}

absl::StatusOr<Updater::Version> Updater::ViewFor(const sparql::Pattern& pattern) {
  if (!transaction_.waiting().empty()) {
    ASSIGN_OR_RETURN(DictionaryWriter* const terms, transaction_.Terms());
    ASSIGN_OR_RETURN(const bool overlaps, MayOverlap(pattern, transaction_.waiting(), *terms));
    if (overlaps) return transaction_.View();
  }
  return transaction_.ViewWithoutWaiting();
}

absl::Status Updater::Scan(const GraphSet& graphs, const Version& version,
                           absl::FunctionRef<absl::Status(Batch&)> visit) {
  const TermView name = graphs.iri.empty() ? TermView() : TermView::Iri(graphs.iri);
  return coordinator_.Solve(SelectStatements(graphs), version, transaction_.author().sight, false,
                            cancellation_, [&](const Batch& statements, TermSource& terms) {
                              Batch quads = statements;
                              if (graphs.is_one_graph()) {
                                TermId graph = kUnbound;
                                RETURN_IF_ERROR(terms.Intern({&name, 1}, {&graph, 1}));
                                quads.columns.emplace_back().assign(quads.rows, graph);
                              }
                              return visit(quads);
                            });
}

// All but what has expired.
absl::StatusOr<bool> Updater::SeesAll() {
  const Sight* const sight = transaction_.author().sight.get();
  if (sight == nullptr) return true;
  if (sight->since > EarliestTime(options_.retention)) return false;
  ASSIGN_OR_RETURN(const bool labelled, transaction_.HasLabels());
  return sight->every_label || !labelled;
}

// The copies take the request's label. Without one, they would show to all what was hidden.
absl::Status Updater::CheckKeepsLabels(const std::string& graph, const Version& version) {
  const Author& author = transaction_.author();
  if (author.label != kNoLabel || !version->record.labelled()) return absl::OkStatus();
  const auto unlabelled = std::make_shared<const Sight>(
      Sight{.since = author.sight ? author.sight->since : 0, .every_label = false});
  std::vector<uint64_t> counts;
  for (const std::shared_ptr<const Sight>& sight : {author.sight, unlabelled}) {
    uint64_t& count = counts.emplace_back();
    RETURN_IF_ERROR(coordinator_.Solve(SelectStatements(GraphSet::Only(graph)), version, sight,
                                       false, cancellation_,
                                       [&count](const Batch& statements, TermSource& /*terms*/) {
                                         count += statements.rows;
                                         return absl::OkStatus();
                                       }));
  }
  if (counts[0] == counts[1]) return absl::OkStatus();
  return absl::FailedPreconditionError(
      "the source graph has triples with labels, which ADD, COPY and MOVE do not carry over; give "
      "the update a label for the copies");
}

absl::StatusOr<TermId> Updater::EncodeGraph(const std::string& iri) {
  if (iri.empty()) return kUnbound;
  ASSIGN_OR_RETURN(DictionaryWriter* const terms, transaction_.Terms());
  const TermView name = TermView::Iri(iri);
  TermLookup lookup = {FingerprintOf(name, terms->seed()), &name};
  RETURN_IF_ERROR(terms->Encode({&lookup, 1}));
  return lookup.id;
}

}  // namespace atl
