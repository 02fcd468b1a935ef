#include "master/write/repartition/migration.h"

#include "common/base/status.h"
#include "common/rdf/vocabulary.h"

namespace atl {
namespace {

// A round may hold up the writes for this share of a small write's quads. It doubles with each
// round, so that the repartition ends however fast they come.
constexpr size_t kFirstRoundShare = 16;

// All that a version holds, for a cover to place.
class StoredArrivals final : public Arrivals {
 public:
  StoredArrivals(const VersionScan& source, const Dictionary& dictionary,
                 const Cancellation& cancellation)
      : source_(source), dictionary_(dictionary), cancellation_(cancellation) {}

  absl::Status ScanQuads(absl::FunctionRef<void(std::span<const EncodedQuad>)> visit) override {
    return source_.ScanChanges(nullptr, cancellation_,
                               [&](const Batch& /*removed*/, const Batch& added) {
                                 visit(QuadsOf(added));
                                 return absl::OkStatus();
                               });
  }

  absl::Status ScanResources(absl::FunctionRef<void(uint64_t, std::string_view)> visit) override {
    const uint64_t count = source_.version().dictionary.count(Sequence::kResources);
    for (uint64_t first = 0; first < count; first += kBlockTerms) {
      RETURN_IF_ERROR(cancellation_.status());
      ASSIGN_OR_RETURN(const TermBlock block,
                       dictionary_.ReadBlock(BlockKey(Sequence::kResources, first)));
      for (size_t i = 0; i < std::min(kBlockTerms, count - first); ++i)
        visit(first + i, i < block.size() ? block[i] : std::string_view());
    }
    return absl::OkStatus();
  }

 private:
  const VersionScan& source_;
  const Dictionary& dictionary_;
  const Cancellation& cancellation_;
};

}  // namespace

Migration::Migration(const WriteContext& context, const Cancellation& cancellation, Report report,
                     WriteTeam team, const StoreVersion& blank, VersionScan source)
    : context_(context),
      cancellation_(cancellation),
      report_(std::move(report)),
      draft_(context.catalog, context.cluster, std::move(team), blank),
      source_(std::move(source)) {}

absl::Status Migration::Run(CoverKind cover, size_t hops, const LinkWeights& weights) {
  draft_.version().record.set_hops(hops);
  draft_.version().dictionary = source_.version().dictionary;
  RETURN_IF_ERROR(Place(cover, weights));
  RETURN_IF_ERROR(MoveAll());
  RETURN_IF_ERROR(draft_.Prepare({}, counts_, cancellation_,
                                 [this](double share) { Tell(Phase::kIndexing, share); }));
  RETURN_IF_ERROR(draft_.Measure(nullptr, cancellation_));
  for (uint64_t most = context_.tuning.logged_quads / kFirstRoundShare + 1;; most *= 2) {
    ASSIGN_OR_RETURN(const bool committed, CatchUp(most));
    if (committed) return absl::OkStatus();
  }
}

absl::Status Migration::Place(CoverKind kind, const LinkWeights& weights) {
  Tell(Phase::kPlacing, 0);
  StoreVersion& next = draft_.version();
  next.record.set_cover(static_cast<uint32_t>(kind));
  const std::unique_ptr<Cover> cover = Cover::Create(kind);
  const size_t shards = next.layout->shard_count();
  if (!cover->NeedsTable() || shards == 1 || source_.version().triples() == 0)
    return absl::OkStatus();
  PlacementTask task = {.placement = next.placement,
                        .resource_count = next.dictionary.count(Sequence::kResources),
                        .quad_count = source_.version().triples(),
                        .shard_triples = std::vector<uint64_t>(shards),
                        .memory_bytes = context_.workspace.budget.limit() / 2,
                        .link_weights = weights};
  ASSIGN_OR_RETURN(task.rdf_type,
                   context_.catalog.dictionary().Find(next.dictionary, TermView::Iri(rdf::kType)));
  StoredArrivals arrivals(source_, context_.catalog.dictionary(), cancellation_);
  ASSIGN_OR_RETURN(PlacementResult placed, cover->Place(task, arrivals));
  next.cover_memo = std::make_shared<const std::string>(std::move(placed.memo));
  return draft_.Place(placed.shards);
}

absl::Status Migration::MoveAll() {
  const auto total = static_cast<double>(std::max<uint64_t>(source_.version().triples(), 1));
  QuadRouter router = draft_.MakeRouter(FrameKind::kStage, context_.tuning.batch_rows);
  RETURN_IF_ERROR(source_.ScanChanges(nullptr, cancellation_,
                                      [&](const Batch& /*removed*/, const Batch& added) {
                                        moved_ += added.rows;
                                        Tell(Phase::kMoving, static_cast<double>(moved_) / total);
                                        return router.Add(added);
                                      }));
  return router.Finish();
}

// True if the changes were so few that it kept the turn, and committed.
absl::StatusOr<bool> Migration::CatchUp(uint64_t most_holding_up) {
  Tell(Phase::kCatchingUp, 0);
  Turns::Turn turn = context_.cluster.TakeTurn(cancellation_);
  RETURN_IF_ERROR(cancellation_.status());
  ASSIGN_OR_RETURN(VersionScan latest, VersionScan::Open(context_.catalog, context_.cluster));
  QuadRouter removals = draft_.MakeRouter(FrameKind::kStageRemovals, context_.tuning.batch_rows);
  QuadRouter additions = draft_.MakeRouter(FrameKind::kStage, context_.tuning.batch_rows);
  uint64_t changes = 0;
  RETURN_IF_ERROR(
      latest.ScanChanges(&source_, cancellation_, [&](const Batch& removed, const Batch& added) {
        changes += removed.rows + added.rows;
        if (changes > most_holding_up) turn.reset();
        RETURN_IF_ERROR(removals.Add(removed));
        return additions.Add(added);
      }));
  source_ = std::move(latest);
  RETURN_IF_ERROR(removals.Finish());
  RETURN_IF_ERROR(additions.Finish());
  if (changes > 0) RETURN_IF_ERROR(draft_.Prepare({}, counts_, cancellation_, [](double) {}));
  if (!turn) return false;
  RETURN_IF_ERROR(Commit());
  return true;
}

absl::Status Migration::Commit() {
  RETURN_IF_ERROR(cancellation_.status());
  RETURN_IF_ERROR(context_.catalog.database().Recover());
  const StoreVersion& last = source_.version();
  StoreVersion& next = draft_.version();
  if (next.triples() != last.triples()) {
    return absl::InternalError(Cat("the new layout holds ", next.triples(),
                                   " triples and the old one ", last.triples(),
                                   ", so the old one stays"));
  }
  next.record.set_epoch(last.record.epoch());
  next.record.set_version(last.record.version() + 1);
  next.record.set_unswept(last.record.unswept());
  RememberLayouts(last.record, next.record);
  next.dictionary = last.dictionary;
  next.prefixes = last.prefixes;
  next.clock = std::make_shared<ChangeClock>();
  return draft_.Commit(nullptr);
}

}  // namespace atl
