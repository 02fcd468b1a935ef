#include "master/write/load/load.h"

#include "common/base/status.h"
#include "common/rdf/read/characters.h"
#include "common/rdf/read/iri.h"

namespace atl {
namespace {

using Phase = LoadProgress::Phase;

// Over all threads and shards, while that leaves each an eighth.
constexpr size_t kHeldBatches = 16;

constexpr size_t kNamesKept = 5;

constexpr size_t kLongestPrefixName = 64;
constexpr size_t kLongestPrefixIri = 512;

// Whether it is short, and a query could declare it. XML allows some that SPARQL does not.
bool IsWorthKeeping(std::string_view name, std::string_view iri) {
  const auto forbidden = [](unsigned char byte) { return IsForbiddenInIri(byte); };
  return name.size() <= kLongestPrefixName && iri.size() <= kLongestPrefixIri &&
         PrefixLength(name) == name.size() && IsAbsoluteIri(iri) && IsValidUtf8(iri) &&
         std::ranges::none_of(iri, forbidden);
}

}  // namespace

Load::Load(const LoadRequest& request, Transaction& transaction)
    : request_(request),
      transaction_(transaction),
      context_(transaction.context()),
      cancellation_(transaction.cancellation()),
      cover_kind_(request.cover.value_or(transaction.cover())),
      spool_(context_.workspace.scratch, context_.workspace.budget) {}

absl::Status Load::Begin(Pace pace) {
  ASSIGN_OR_RETURN(terms_, transaction_.Terms());
  RETURN_IF_ERROR(ChooseCover());
  if (cover_ || pace == Pace::kTentative) {
    route_ = Route::kSpool;
  } else if (pace == Pace::kSmall && cover_kind_ == transaction_.cover()) {
    route_ = Route::kLog;
  } else {
    RETURN_IF_ERROR(BeginBulk());
  }
  // Its terms are many, and a failure should take them back.
  if (pace == Pace::kBulk) transaction_.ForgoUndo();
  const TermView graph = request_.graph.empty() ? TermView() : TermView::Iri(request_.graph);
  for (size_t thread = 0; thread < (pace == Pace::kSmall ? 1 : CoreCount()); ++thread) {
    if (route_ == Route::kSlaves) routers_.push_back(MakeRouter());
    edges_.emplace_back();
    encoders_.emplace_back(*terms_, graph,
                           [this, thread](const Batch& quads) { return Take(quads, thread); });
    if (request_.stamped) unstampers_.emplace_back(context_.catalog.labels(), encoders_.back());
  }
  return absl::OkStatus();
}

// An empty store starts its table afresh.
absl::Status Load::ChooseCover() {
  cover_ = Cover::Create(cover_kind_);
  if (!cover_->NeedsTable() || transaction_.shard_count() == 1) cover_.reset();
  const bool changes = cover_kind_ != transaction_.cover();
  if (!changes && !cover_) return absl::OkStatus();
  ASSIGN_OR_RETURN(const uint64_t triples, transaction_.CountTriples());
  if (triples == 0) return transaction_.has_table() ? transaction_.RemoveAll() : absl::OkStatus();
  placed_resources_ = terms_->resource_count();
  if (!changes) return absl::OkStatus();
  return absl::FailedPreconditionError(
      Cat("the store has the ", CoverName(transaction_.cover()),
          " cover, and a load cannot change that; leave out --cover, or see `atoll repartition`"));
}

absl::Status Load::BeginBulk() {
  ASSIGN_OR_RETURN(draft_, transaction_.BeginBulk());
  draft_->version().record.set_cover(static_cast<uint32_t>(cover_kind_));
  return absl::OkStatus();
}

absl::Status Load::Read(const DocumentInfo& info, ByteSource& bytes) {
  const uint64_t blank_seed = RandomNumber();
  std::vector<QuadSink*> sinks;
  for (QuadEncoder& encoder : encoders_) {
    encoder.StartDocument(blank_seed);
    if (request_.one_graph) encoder.ConfineToGraph(info.name);
    sinks.push_back(&encoder);
  }
  for (size_t thread = 0; thread < unstampers_.size(); ++thread)
    sinks[thread] = &unstampers_[thread];
  ReadOptions options = {.chunk_bytes = context_.tuning.chunk_bytes,
                         .scratch = context_.workspace.scratch};
  if (request_.skip) {
    options.skip = [this](const SkippedStatement& statement) {
      ++summary_.skipped;
      RETURN_IF_ERROR(cancellation_.status());
      return request_.skip(statement);
    };
  }
  options.passed_over = [this](std::string_view name) {
    if (++summary_.passed_over <= kNamesKept) summary_.passed_over_names.emplace_back(name);
  };
  options.on_prefix = [this](std::string_view name, std::string_view iri) {
    NotePrefix(name, iri);
  };
  return ReadDocument(info, bytes, sinks, options);
}

// Every thread hears a document's declarations in order, so the first of a name is always the same.
void Load::NotePrefix(std::string_view name, std::string_view iri) {
  const std::lock_guard lock(declaring_);
  if (prefixes_.size() < kMostPrefixes && !prefixes_.contains(name) && IsWorthKeeping(name, iri))
    prefixes_.emplace(name, iri);
}

LoadSummary Load::summary() const {
  LoadSummary summary = summary_;
  summary.statements = statements_;
  return summary;
}

absl::Status Load::Take(const Batch& quads, size_t thread) {
  RETURN_IF_ERROR(cancellation_.status());
  statements_ += quads.rows;
  edges_[thread].Add(quads);
  Report(Phase::kReading, 0);
  if (unstampers_.empty()) return Forward(quads, thread);
  Batch stamped = quads;
  stamped.columns.push_back(unstampers_[thread].stamps());
  return Forward(stamped, thread);
}

absl::Status Load::Forward(const Batch& quads, size_t thread) {
  if (route_ == Route::kLog) return transaction_.Add(quads);
  RETURN_IF_ERROR(context_.catalog.database().CheckRoomToGrow());
  if (route_ == Route::kSlaves) return routers_[thread].Add(quads);
  const std::lock_guard lock(spooling_);
  return spool_.Append(quads);
}

absl::Status Load::Finish() {
  unstampers_.clear();
  encoders_.clear();
  RETURN_IF_ERROR(GatherEdges());
  // Anyone may list the prefixes.
  if (transaction_.author().label == kNoLabel) transaction_.Declare(prefixes_);
  if (route_ == Route::kSpool && !cover_ && statements_ <= context_.tuning.logged_quads) {
    route_ = Route::kLog;
    RETURN_IF_ERROR(ScanSpool([this](const Batch& quads) { return transaction_.Add(quads); }));
  }
  if (route_ == Route::kLog) {
    EndPhase("reading");
    return transaction_.EndStep();
  }
  for (QuadRouter& router : routers_) RETURN_IF_ERROR(router.Finish());
  RETURN_IF_ERROR(terms_->Seal());
  EndPhase("reading");
  if (route_ == Route::kSpool) {
    RETURN_IF_ERROR(BeginBulk());
    if (cover_) RETURN_IF_ERROR(Place());
    RETURN_IF_ERROR(SendSpool());
    EndPhase("placing");
  }
  RETURN_IF_ERROR(transaction_.EndBulk([this](double share) { Report(Phase::kIndexing, share); }));
  EndPhase("indexing");
  Report(Phase::kCommitting, 0);
  return absl::OkStatus();
}

absl::Status Load::GatherEdges() {
  for (; edges_.size() > 1; edges_.pop_back()) edges_[0].Merge(edges_.back());
  if (edges_[0].empty()) return absl::OkStatus();
  ASSIGN_OR_RETURN(const TermId type, terms_->Find(TermView::Iri(rdf::kType)));
  edges_[0].LeaveOut(type);
  return absl::OkStatus();
}

void Load::EndPhase(std::string name) {
  const absl::Time start = std::exchange(phase_start_, absl::Now());
  summary_.report.phases.push_back({std::move(name), absl::ToDoubleSeconds(phase_start_ - start)});
}

// Updates leave their resources past the table's end, where the hash has placed their statements.
absl::Status Load::KeepHashedPlaces() {
  const Placement& placement = draft_->version().placement;
  std::string shards;
  for (uint64_t index = placement.table_size(); index < placed_resources_; ++index)
    shards.push_back(static_cast<char>(placement.ShardOfResource(index)));
  return draft_->Place(shards);
}

absl::Status Load::Place() {
  Report(Phase::kPlacing, 0);
  RETURN_IF_ERROR(KeepHashedPlaces());
  StoreVersion& version = draft_->version();
  PlacementTask task = {
      .placement = version.placement,
      .resource_count = terms_->resource_count(),
      .quad_count = statements_,
      .shard_triples = {version.record.triples().begin(), version.record.triples().end()},
      .memory_bytes = context_.workspace.budget.limit() * 3 / 4,
      .memo = *version.cover_memo};
  ASSIGN_OR_RETURN(task.rdf_type, terms_->Find(TermView::Iri(rdf::kType)));
  ASSIGN_OR_RETURN(PlacementResult placed, cover_->Place(task, *this));
  version.cover_memo = std::make_shared<const std::string>(std::move(placed.memo));
  return draft_->Place(placed.shards);
}

absl::Status Load::ScanSpool(absl::FunctionRef<absl::Status(const Batch&)> visit) {
  Batch quads;
  for (size_t i = 0; i < spool_.size(); ++i) {
    RETURN_IF_ERROR(cancellation_.status());
    RETURN_IF_ERROR(spool_.Read(i, quads));
    RETURN_IF_ERROR(visit(quads));
  }
  return absl::OkStatus();
}

absl::Status Load::SendSpool() {
  QuadRouter router = MakeRouter();
  double sent = 0;
  RETURN_IF_ERROR(ScanSpool([&](const Batch& quads) {
    Report(Phase::kPlacing, sent++ / static_cast<double>(spool_.size()));
    return router.Add(quads);
  }));
  return router.Finish();
}

QuadRouter Load::MakeRouter() const {
  const size_t batch_rows = context_.tuning.batch_rows;
  const size_t share = batch_rows * kHeldBatches / (CoreCount() * transaction_.shard_count());
  return draft_->MakeRouter(FrameKind::kStage, std::max(share, batch_rows / 8));
}

void Load::Report(Phase phase, double fraction) {
  const std::unique_lock lock(reporting_, std::try_to_lock);
  if (lock && request_.progress) request_.progress({phase, statements_, fraction});
}

absl::Status Load::ScanQuads(absl::FunctionRef<void(std::span<const EncodedQuad>)> visit) {
  return ScanSpool([&](const Batch& quads) {
    visit(QuadsOf(quads));
    return absl::OkStatus();
  });
}

absl::Status Load::ScanResources(absl::FunctionRef<void(uint64_t, std::string_view)> visit) {
  return terms_->ScanResources(draft_->version().placement.table_size(), visit);
}

}  // namespace atl
