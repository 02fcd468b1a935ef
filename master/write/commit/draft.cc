#include "master/write/commit/draft.h"

#include "atoll/node/control.pb.h"
#include "common/exec/batch_codec.h"
#include "common/net/message.h"
#include "common/rdf/vocabulary.h"

namespace atl {
namespace {

constexpr size_t kPlacementPieceBytes = size_t{1} << 20;
constexpr std::chrono::milliseconds kPollInterval(50);

// Statistics are taken again once this share of the store has changed.
constexpr double kChangeBeforeMeasuring = 0.1;

// For each shard, its quads as a Change has them.
std::vector<std::string> Divide(const Batch& quads, const Placement& placement) {
  std::vector<Selection> rows(placement.shard_count());
  for (uint32_t row = 0; row < quads.rows; ++row)
    rows[placement.ShardOf(quads.columns[0][row])].push_back(row);
  std::vector<std::string> encoded(rows.size());
  for (ShardId shard = 0; shard < rows.size(); ++shard) {
    if (rows[shard].empty()) continue;
    Batch own(4);
    own.Append(quads, rows[shard]);
    encoded[shard] = EncodeBatch(own);
  }
  return encoded;
}

// One shard's part of some steps.
struct Amendment {
  node::Amend request;
  std::vector<WriteCounts*> tallies;  // For each change.
  std::shared_ptr<PendingReply> reply;
};

std::vector<Amendment> Divide(std::span<const Step> steps, const Placement& placement,
                              uint64_t stamp) {
  std::vector<Amendment> amendments(placement.shard_count());
  for (const Step& step : steps) {
    std::vector<std::string> removed = Divide(step.removed, placement);
    std::vector<std::string> added = Divide(step.added, placement);
    for (ShardId shard = 0; shard < amendments.size(); ++shard) {
      if (removed[shard].empty() && added[shard].empty()) continue;
      node::Change& change = *amendments[shard].request.add_changes();
      change.set_shard(shard);
      change.set_stamp(stamp);
      change.set_removed(std::move(removed[shard]));
      change.set_added(std::move(added[shard]));
      amendments[shard].tallies.push_back(step.tally);
    }
  }
  return amendments;
}

absl::StatusOr<node::Outcome> AwaitOutcome(PendingReply& reply, size_t changes) {
  ASSIGN_OR_RETURN(node::Outcome outcome, Parse<node::Outcome>(reply.Wait()));
  if (std::cmp_equal(outcome.removed_size(), changes) &&
      std::cmp_equal(outcome.added_size(), changes))
    return outcome;
  return absl::InternalError("it miscounted a write's changes");
}

}  // namespace

Draft::Draft(Catalog& catalog, Cluster& cluster, ShardLinks links)
    : catalog_(catalog),
      cluster_(cluster),
      links_(std::move(links)),
      stamp_(absl::ToUnixSeconds(absl::Now())),
      write_{*catalog.current()} {}

absl::Status Draft::Amend(std::span<const Step> steps) {
  StoreVersion& next = write_.version;
  std::vector<Amendment> amendments = Divide(steps, next.placement, stamp_);
  const std::vector<View> bases = next.views;  // Held until the slaves have used them.
  for (ShardId shard = 0; shard < amendments.size(); ++shard) {
    auto& [request, tallies, reply] = amendments[shard];
    if (tallies.empty()) continue;
    next.views[shard] = catalog_.views().Make(shard);
    request.set_base(*bases[shard]);
    request.set_view(*next.views[shard]);
    reply = links_[shard]->Call(FrameKind::kAmend, request.SerializeAsString());
  }
  absl::Status status;
  for (ShardId shard = 0; shard < amendments.size(); ++shard) {
    auto& [request, tallies, reply] = amendments[shard];
    if (tallies.empty()) continue;
    const absl::StatusOr<node::Outcome> outcome = AwaitOutcome(*reply, tallies.size());
    status.Update(cluster_.Blame(shard, outcome.status()));
    if (!outcome.ok()) continue;
    most_unstored_ = std::min(most_unstored_, outcome->most_unstored());
    next.record.set_triples(static_cast<int>(shard), outcome->triples());
    for (int i = 0; i < request.changes_size(); ++i) {
      Count(*tallies[i], outcome->removed(i), outcome->added(i));
      if (!write_.staged) write_.entry.add_changes()->Swap(request.mutable_changes(i));
    }
  }
  for (const Step& step : steps) next.record.set_logged(next.record.logged() + step.size());
  return status;
}

QuadRouter Draft::MakeRouter(FrameKind kind, size_t batch_rows) {
  may_have_staged_ = true;
  return {cluster_, links_, write_.version.placement, kind, batch_rows};
}

absl::Status Draft::Place(std::string_view shards) {
  may_have_staged_ = true;
  write_.version.placement.Append(shards);
  write_.placement += shards;
  for (size_t begin = 0; begin < shards.size(); begin += kPlacementPieceBytes) {
    const std::string piece(shards.substr(begin, kPlacementPieceBytes));
    for (ShardId shard = 0; shard < links_.size(); ++shard) {
      RETURN_IF_ERROR(
          cluster_.Blame(shard, links_[shard]->Call(FrameKind::kPlace, piece)->Wait().status()));
    }
  }
  return absl::OkStatus();
}

absl::Status Draft::Prepare(bool clears, WriteCounts& tally, const Cancellation& cancellation,
                            Progress progress) {
  StoreVersion& next = write_.version;
  may_have_staged_ = write_.staged = true;
  write_.entry.Clear();
  next.record.set_logged(0);
  if (clears) {
    next.placement = Placement(links_.size());
    next.cover_memo = std::make_shared<std::string>();
    next.prefixes = std::make_shared<Prefixes>();
    write_.drops_placement = true;
    write_.placement.clear();
  }
  cluster_.ResetProgress();
  const std::vector<View> bases = next.views;
  Replies replies;
  for (ShardId shard = 0; shard < links_.size(); ++shard) {
    next.views[shard] = catalog_.views().Make(shard);
    node::Prepare request;
    request.set_base(*bases[shard]);
    request.set_view(*next.views[shard]);
    request.set_write(id_);
    request.set_stamp(stamp_);
    request.set_clears(clears);
    replies.push_back(links_[shard]->Call(FrameKind::kPrepare, request.SerializeAsString()));
  }
  for (ShardId shard = 0; shard < links_.size(); ++shard) {
    do {
      RETURN_IF_ERROR(cancellation.status());
      progress(cluster_.MeanProgress());
    } while (!replies[shard]->ArrivesWithin(kPollInterval));
    const absl::StatusOr<node::Outcome> outcome = AwaitOutcome(*replies[shard], 1);
    RETURN_IF_ERROR(cluster_.Blame(shard, outcome.status()));
    next.record.set_triples(static_cast<int>(shard), outcome->triples());
    Count(tally, outcome->removed(0), outcome->added(0));
  }
  return absl::OkStatus();
}

void Draft::Count(WriteCounts& tally, uint64_t removed, uint64_t added) {
  tally.removed += removed;
  tally.added += added;
  node::StoreRecord& record = write_.version.record;
  record.set_unmeasured(record.unmeasured() + removed + added);
  record.set_unswept(record.unswept() + removed);
}

Draft::Replies Draft::Survey(FrameKind kind, TermId type) const {
  Replies replies;
  for (ShardId shard = 0; shard < links_.size(); ++shard) {
    node::Survey request;
    request.set_view(*write_.version.views[shard]);
    request.set_type(Bits(type));
    replies.push_back(links_[shard]->Call(kind, request.SerializeAsString()));
  }
  return replies;
}

absl::StatusOr<TermMarks> Draft::MarkTerms(const Cancellation& cancellation) {
  TermMarks marks;
  const Replies replies = Survey(FrameKind::kMarkTerms);
  for (ShardId shard = 0; shard < replies.size(); ++shard) {
    while (!replies[shard]->ArrivesWithin(kPollInterval)) RETURN_IF_ERROR(cancellation.status());
    const absl::StatusOr<std::string> encoded = replies[shard]->Wait();
    RETURN_IF_ERROR(cluster_.Blame(shard, encoded.status()));
    RETURN_IF_ERROR(marks.AddEncoded(*encoded));
  }
  return marks;
}

absl::Status Draft::Measure(DictionaryWriter* terms) {
  const TermView iri = TermView::Iri(rdf::kType);
  const DictionaryVersion& stored = write_.version.dictionary;
  ASSIGN_OR_RETURN(const TermId type,
                   terms != nullptr
                       ? terms->Find(iri)
                       : catalog_.dictionary().Find(stored, FingerprintOf(iri, stored.seed)));
  node::StoreStatistics& statistics = write_.statistics.emplace();
  const Replies replies = Survey(FrameKind::kMeasure, type);
  for (ShardId shard = 0; shard < replies.size(); ++shard) {
    const auto measured = Parse<node::ShardStatistics>(replies[shard]->Wait());
    RETURN_IF_ERROR(cluster_.Blame(shard, measured.status()));
    *statistics.add_shards() = *measured;
  }
  write_.version.statistics = std::make_shared<Statistics>(statistics);
  write_.version.record.set_unmeasured(0);
  return absl::OkStatus();
}

absl::Status Draft::Commit(DictionaryWriter* terms) {
  node::StoreRecord& record = write_.version.record;
  if (write_.staged) {
    if (static_cast<double>(record.unmeasured()) >
        write_.version.statistics->triples() * kChangeBeforeMeasuring) {
      RETURN_IF_ERROR(Measure(terms));
    }
    record.mutable_checkpoint()->set_number(record.checkpoint().number() + 1);
    record.mutable_checkpoint()->set_write(id_);
  }
  return cluster_.Commit(write_, terms, links_);
}

// A slave that cannot do it now does before it stages again, or when it returns.
void Draft::Abandon() {
  write_ = PreparedWrite();
  if (!may_have_staged_) return;
  Replies replies;
  for (const auto& link : links_) replies.push_back(link->Call(FrameKind::kDiscard, {}));
  for (const auto& reply : replies) reply->Wait().IgnoreError();
}

}  // namespace atl
