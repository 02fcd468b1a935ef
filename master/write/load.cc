#include "master/write/load.h"

#include <deque>

#include "atoll/node/control.pb.h"
#include "common/base/log.h"
#include "common/net/message.h"

namespace atl {
namespace {

using Phase = LoadProgress::Phase;

constexpr size_t kPlacementPieceBytes = size_t{1} << 20;
constexpr size_t kHeldBatches =
    16;  // Over all threads and shards, while that leaves each an eighth.
constexpr std::chrono::milliseconds kPollInterval(50);

// Statistics are taken again once the store may have grown by a tenth.
constexpr double kGrowthBeforeMeasuring = 1.1;

// After a load this large, the master's write-ahead log is worth freeing.
constexpr uint64_t kManyStatements = 100'000;

}  // namespace

Load::Load(const LoadRequest& request, Cancellation& cancellation, Catalog& catalog,
           Cluster& cluster, Workspace& workspace, const Tuning& tuning)
    : request_(request),
      cancellation_(cancellation),
      catalog_(catalog),
      cluster_(cluster),
      workspace_(workspace),
      tuning_(tuning),
      base_(catalog.current()),
      write_{.id = RandomNumber(), .cover_memo = base_->record.cover_memo()},
      indexed_(cluster.size()),
      spool_(workspace.scratch, workspace.budget) {}

absl::StatusOr<LoadSummary> Load::Run() {
  RETURN_IF_ERROR(cluster_.CheckWritable());
  RETURN_IF_ERROR(ChooseCover());
  ASSIGN_OR_RETURN(links_, cluster_.ReachAll());
  ASSIGN_OR_RETURN(
      terms_, DictionaryWriter::Open(catalog_.dictionary(), base_->dictionary, workspace_.budget));
  write_.terms = terms_.get();
  absl::StatusOr<LoadSummary> summary = Write();
  if (!summary.ok() && cluster_.CheckWritable().ok()) Abandon();
  return summary;
}

absl::Status Load::ChooseCover() {
  write_.cover = request_.cover.value_or(base_->cover());
  if (write_.cover != base_->cover() && base_->triples() > 0) {
    return absl::FailedPreconditionError(Cat(
        "the store has the ", CoverName(base_->cover()),
        " cover, and a load cannot change that; leave out --cover, or see `atoll repartition`"));
  }
  if (write_.cover != base_->cover()) write_.cover_memo.clear();
  cover_ = Cover::Create(write_.cover);
  if (!cover_->NeedsTable() || cluster_.size() == 1) cover_.reset();
  return absl::OkStatus();
}

absl::StatusOr<LoadSummary> Load::Write() {
  RETURN_IF_ERROR(Read());
  RETURN_IF_ERROR(terms_->Seal());
  if (cover_) RETURN_IF_ERROR(Place());
  RETURN_IF_ERROR(Prepare());
  RETURN_IF_ERROR(cancellation_.status());
  Report(Phase::kCommitting, 0);

  ASSIGN_OR_RETURN(const auto version, cluster_.Commit(write_, links_));
  if (statements_ >= kManyStatements) {
    const absl::Status flushed = catalog_.dictionary().database().Flush();
    if (!flushed.ok()) Log(LogLevel::kWarning, ToStd(flushed.message()));
  }
  return LoadSummary{statements_, version->triples() - base_->triples(), version->triples()};
}

absl::Status Load::Read() {
  const TermView graph = request_.graph.empty() ? TermView() : TermView::Iri(request_.graph);
  std::deque<QuadRouter> routers;
  std::deque<QuadEncoder> encoders;
  std::vector<QuadSink*> sinks;
  for (size_t i = 0; i < CoreCount(); ++i) {
    QuadRouter& router = routers.emplace_back(MakeRouter(base_->placement));
    sinks.push_back(&encoders.emplace_back(
        *terms_, graph, [this, &router](const Batch& quads) { return Take(quads, router); }));
  }
  while (true) {
    ASSIGN_OR_RETURN(const std::optional<Document> document, request_.next_document());
    if (!document) break;
    const uint64_t blank_seed = RandomNumber();
    for (QuadEncoder& encoder : encoders) encoder.StartDocument(blank_seed);
    RETURN_IF_ERROR(ReadDocument(document->info, *document->bytes, sinks,
                                 {.chunk_bytes = tuning_.chunk_bytes}));
  }
  for (QuadRouter& router : routers) RETURN_IF_ERROR(router.Finish());
  return absl::OkStatus();
}

absl::Status Load::Take(const Batch& quads, QuadRouter& router) {
  RETURN_IF_ERROR(cancellation_.status());
  statements_ += quads.rows;
  Report(Phase::kReading, 0);
  if (!cover_) return router.Add(quads);
  const std::lock_guard lock(spooling_);
  return spool_.Append(quads);
}

absl::Status Load::Place() {
  Report(Phase::kPlacing, 0);
  PlacementTask task = {
      .placement = base_->placement,
      .resource_count = terms_->resource_count(),
      .quad_count = statements_,
      .shard_triples = {base_->record.triples().begin(), base_->record.triples().end()},
      .memory_bytes = workspace_.budget.limit() * 3 / 4,
      .memo = write_.cover_memo};
  ASSIGN_OR_RETURN(task.rdf_type, terms_->Find(TermView::Iri(rdf::kType)));
  ASSIGN_OR_RETURN(PlacementResult placed, cover_->Place(task, *this));
  task.placement.Append(placed.shards);
  write_.placement = std::move(placed.shards);
  write_.cover_memo = std::move(placed.memo);
  for (size_t begin = 0; begin < write_.placement.size(); begin += kPlacementPieceBytes) {
    for (ShardId shard = 0; shard < links_.size(); ++shard) {
      const auto reply = links_[shard]->Call(FrameKind::kPlace,
                                             write_.placement.substr(begin, kPlacementPieceBytes));
      RETURN_IF_ERROR(cluster_.Blame(shard, reply->Wait().status()));
    }
  }
  QuadRouter router = MakeRouter(task.placement);
  Batch quads;
  for (size_t i = 0; i < spool_.size(); ++i) {
    RETURN_IF_ERROR(cancellation_.status());
    RETURN_IF_ERROR(spool_.Read(i, quads));
    RETURN_IF_ERROR(router.Add(quads));
    Report(Phase::kPlacing, static_cast<double>(i) / static_cast<double>(spool_.size()));
  }
  return router.Finish();
}

absl::Status Load::Prepare() {
  node::Prepare request;
  request.set_write(write_.id);
  request.set_stamp(absl::ToUnixSeconds(absl::Now()));
  request.set_with_statistics(static_cast<double>(base_->triples() + statements_) >
                              base_->statistics->triples() * kGrowthBeforeMeasuring);
  if (request.with_statistics()) write_.statistics.emplace();
  std::vector<std::shared_ptr<PendingReply>> replies;
  replies.reserve(links_.size());
  for (const auto& link : links_)
    replies.push_back(link->Call(FrameKind::kPrepare, request.SerializeAsString()));
  for (ShardId shard = 0; shard < links_.size(); ++shard) {
    do {
      RETURN_IF_ERROR(cancellation_.status());
      double done = 0;
      for (const auto& thousandths : indexed_) done += static_cast<double>(thousandths) / 1000;
      Report(Phase::kIndexing, done / static_cast<double>(indexed_.size()));
    } while (!replies[shard]->ArrivesWithin(kPollInterval));
    const absl::StatusOr<node::Prepared> prepared = Parse<node::Prepared>(replies[shard]->Wait());
    RETURN_IF_ERROR(cluster_.Blame(shard, prepared.status()));
    write_.triples.push_back(prepared->triples());
    if (write_.statistics) *write_.statistics->add_shards() = prepared->statistics();
  }
  return absl::OkStatus();
}

// A slave that cannot be told drops what it staged when it returns.
void Load::Abandon() {
  std::vector<std::shared_ptr<PendingReply>> replies;
  replies.reserve(links_.size());
  for (const auto& link : links_) replies.push_back(link->Call(FrameKind::kDiscard, {}));
  const absl::Status purged = catalog_.dictionary().PurgeAfter(base_->dictionary);
  if (!purged.ok()) Log(LogLevel::kWarning, ToStd(purged.message()));
  for (ShardId shard = 0; shard < links_.size(); ++shard) {
    if (!replies[shard]->Wait().ok()) links_[shard]->Close();
  }
}

void Load::SetIndexed(ShardId shard, uint64_t thousandths) {
  if (shard < indexed_.size()) indexed_[shard] = thousandths;
}

QuadRouter Load::MakeRouter(const Placement& placement) const {
  const size_t share = tuning_.batch_rows * kHeldBatches / (CoreCount() * cluster_.size());
  return {cluster_, links_, placement, std::max(share, tuning_.batch_rows / 8)};
}

void Load::Report(Phase phase, double fraction) {
  const std::unique_lock lock(reporting_, std::try_to_lock);
  if (lock && request_.progress) request_.progress({phase, statements_, fraction});
}

absl::Status Load::ScanQuads(absl::FunctionRef<void(std::span<const EncodedQuad>)> visit) {
  Batch batch;
  std::vector<EncodedQuad> quads;
  for (size_t i = 0; i < spool_.size(); ++i) {
    RETURN_IF_ERROR(cancellation_.status());
    RETURN_IF_ERROR(spool_.Read(i, batch));
    quads.resize(batch.rows);
    const auto& columns = batch.columns;
    for (size_t row = 0; row < batch.rows; ++row)
      quads[row] = {columns[0][row], columns[1][row], columns[2][row], columns[3][row]};
    visit(quads);
  }
  return absl::OkStatus();
}

absl::Status Load::ScanResources(absl::FunctionRef<void(uint64_t, std::string_view)> visit) {
  return terms_->ScanResources(base_->placement.table_size(), visit);
}

}  // namespace atl
