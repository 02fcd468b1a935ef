#include "master/write/commit/draft.h"

#include "atoll/node/control.pb.h"
#include "common/exec/batch_codec.h"
#include "common/net/message.h"
#include "common/rdf/vocabulary.h"
#include "master/cluster/survey.h"

namespace atl {
namespace {

constexpr size_t kPlacementPieceBytes = size_t{1} << 20;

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

template <typename Message>
void Sign(const Author& author, Message& message) {
  message.set_stamp(MakeStamp(author.label, absl::ToUnixSeconds(absl::Now())));
  if (author.sight) message.set_sight(author.sight->Encode());
}

// One shard's part of some steps.
struct Amendment {
  node::Amend request;
  std::vector<WriteCounts*> tallies;  // For each change.
  WriteTeam::Call call;
};

std::vector<Amendment> Divide(std::span<const Step> steps, const Placement& placement) {
  std::vector<Amendment> amendments(placement.shard_count());
  for (const Step& step : steps) {
    std::vector<std::string> removed = Divide(step.removed, placement);
    std::vector<std::string> added = Divide(step.added, placement);
    for (ShardId shard = 0; shard < amendments.size(); ++shard) {
      if (removed[shard].empty() && added[shard].empty()) continue;
      node::Change& change = *amendments[shard].request.add_changes();
      change.set_shard(shard);
      Sign(step.author, change);
      change.set_removed(std::move(removed[shard]));
      change.set_added(std::move(added[shard]));
      amendments[shard].tallies.push_back(step.tally);
    }
  }
  return amendments;
}

// What the replicas of a shard agree on.
absl::StatusOr<node::Outcome> Agree(const absl::StatusOr<std::vector<std::string>>& answers,
                                    size_t changes) {
  RETURN_IF_ERROR(answers.status());
  std::optional<node::Outcome> agreed;
  for (const std::string& answer : *answers) {
    ASSIGN_OR_RETURN(node::Outcome outcome, Parse<node::Outcome>(answer));
    if (std::cmp_not_equal(outcome.removed_size(), changes) ||
        std::cmp_not_equal(outcome.added_size(), changes))
      return absl::InternalError("a slave miscounted a write's changes");
    if (agreed && agreed->triples() != outcome.triples())
      return absl::DataLossError(
          "the replicas of a shard hold different triples; a slave's directory is damaged");
    if (!agreed || outcome.most_unstored() < agreed->most_unstored()) agreed = std::move(outcome);
  }
  if (!agreed) return ConnectionLost();
  return *std::move(agreed);
}

}  // namespace

Draft::Draft(Catalog& catalog, Cluster& cluster, WriteTeam team, const StoreVersion& base)
    : catalog_(catalog), cluster_(cluster), team_(std::move(team)), write_{base} {}

uint64_t Draft::AdvanceView(ShardId shard) {
  StoreVersion& next = write_.version;
  next.views[shard] = catalog_.views().Make(next.layout->generation, shard);
  return *next.views[shard];
}

Draft::Calls Draft::AskAll(FrameKind kind, const std::string& body) const {
  Calls calls;
  calls.reserve(team_.shard_count());
  for (ShardId shard = 0; shard < team_.shard_count(); ++shard)
    calls.push_back(team_.AskAll(shard, kind, body));
  return calls;
}

absl::Status Draft::Amend(std::span<const Step> steps) {
  StoreVersion& next = write_.version;
  std::vector<Amendment> amendments = Divide(steps, next.placement);
  const std::vector<View> bases = next.views;  // Held until the slaves have used them.
  for (ShardId shard = 0; shard < amendments.size(); ++shard) {
    auto& [request, tallies, call] = amendments[shard];
    if (tallies.empty()) continue;
    request.set_base(*bases[shard]);
    request.set_view(AdvanceView(shard));
    call = team_.AskAll(shard, FrameKind::kAmend, request.SerializeAsString());
  }
  absl::Status status;
  for (ShardId shard = 0; shard < amendments.size(); ++shard) {
    auto& [request, tallies, call] = amendments[shard];
    if (tallies.empty()) continue;
    const absl::StatusOr<node::Outcome> outcome = Agree(team_.Await(call), tallies.size());
    status.Update(outcome.status());
    if (!outcome.ok()) continue;
    most_unstored_ = std::min(most_unstored_, outcome->most_unstored());
    next.record.set_triples(static_cast<int>(shard), outcome->triples());
    for (int i = 0; i < request.changes_size(); ++i) {
      Count(*tallies[i], outcome->removed(i), outcome->added(i));
      if (!write_.staged) write_.entry.add_changes()->Swap(request.mutable_changes(i));
    }
  }
  std::vector<const Batch*> changed;
  for (const Step& step : steps) {
    changed.insert(changed.end(), {&step.removed, &step.added});
    next.record.set_logged(next.record.logged() + step.size());
    if (step.author.label != kNoLabel && step.added.rows > 0) next.record.set_labelled(true);
  }
  next.trail = ChangeTrail::Extend(next.trail, changed);
  next.clock = std::make_shared<ChangeClock>(next.clock->After(changed));
  return status;
}

QuadRouter Draft::MakeRouter(FrameKind kind, size_t batch_rows) {
  may_have_staged_ = routed_ = true;
  return {team_, write_.version.placement, kind, batch_rows};
}

absl::Status Draft::Place(std::string_view shards) {
  may_have_staged_ = routed_ = true;
  write_.version.placement.Append(shards);
  write_.placement += shards;
  for (size_t begin = 0; begin < shards.size(); begin += kPlacementPieceBytes) {
    const std::string piece(shards.substr(begin, kPlacementPieceBytes));
    for (WriteTeam::Call& call : AskAll(FrameKind::kPlace, piece))
      RETURN_IF_ERROR(team_.Await(call).status());
  }
  return absl::OkStatus();
}

absl::Status Draft::Prepare(const Preparation& preparation, WriteCounts& tally,
                            const Cancellation& cancellation, Progress progress) {
  StoreVersion& next = write_.version;
  may_have_staged_ = write_.staged = true;
  write_.entry.Clear();
  next.record.set_logged(0);
  next.trail = ChangeTrail::Begin();
  if (routed_ || preparation.clears || preparation.expiry != 0)
    next.clock = std::make_shared<ChangeClock>();
  if (preparation.clears) {
    next.placement = Placement(team_.shard_count());
    next.cover_memo = std::make_shared<std::string>();
    next.prefixes = std::make_shared<Prefixes>();
    write_.drops_placement = true;
    write_.placement.clear();
  }
  team_.roster().ResetProgress();
  const std::vector<View> bases = next.views;
  node::Prepare request;
  request.set_write(id_);
  request.set_step(++prepares_);
  request.set_clears(preparation.clears);
  request.set_expiry(preparation.expiry);
  Sign(preparation.author, request);
  next.record.set_oldest(TimeOf(request.stamp()));
  next.record.set_labelled(false);
  Calls calls;
  for (ShardId shard = 0; shard < team_.shard_count(); ++shard) {
    request.set_base(*bases[shard]);
    request.set_view(AdvanceView(shard));
    calls.push_back(team_.AskAll(shard, FrameKind::kPrepare, request.SerializeAsString()));
  }
  const auto watch = [&] {
    progress(team_.roster().MeanProgress());
    return cancellation.status();
  };
  for (ShardId shard = 0; shard < calls.size(); ++shard) {
    ASSIGN_OR_RETURN(const node::Outcome outcome, Agree(team_.Await(calls[shard], watch), 1));
    next.record.set_triples(static_cast<int>(shard), outcome.triples());
    next.record.set_oldest(std::min(next.record.oldest(), outcome.oldest()));
    if (outcome.labelled()) next.record.set_labelled(true);
    Count(tally, outcome.removed(0), outcome.added(0));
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

absl::StatusOr<TermMarks> Draft::MarkTerms(const Cancellation& cancellation) {
  TermMarks marks;
  const auto take = [&](const std::string& encoded) { return marks.AddEncoded(encoded); };
  RETURN_IF_ERROR(
      SurveyShards(team_, write_.version, FrameKind::kMarkTerms, {}, cancellation, take));
  return marks;
}

absl::Status Draft::Measure(DictionaryWriter* terms, const Cancellation& cancellation) {
  const TermView iri = TermView::Iri(rdf::kType);
  ASSIGN_OR_RETURN(const TermId type,
                   terms != nullptr ? terms->Find(iri)
                                    : catalog_.dictionary().Find(write_.version.dictionary, iri));
  node::Survey request;
  request.set_type(Bits(type));
  node::StoreStatistics& statistics = write_.statistics.emplace();
  const auto take = [&](const std::string& encoded) -> absl::Status {
    ASSIGN_OR_RETURN(*statistics.add_shards(), Parse<node::ShardStatistics>(encoded));
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(
      SurveyShards(team_, write_.version, FrameKind::kMeasure, request, cancellation, take));
  write_.version.statistics = std::make_shared<Statistics>(statistics);
  write_.version.record.set_unmeasured(0);
  return absl::OkStatus();
}

absl::Status Draft::Commit(DictionaryWriter* terms) {
  node::StoreRecord& record = write_.version.record;
  if (write_.staged) {
    if (static_cast<double>(record.unmeasured()) >
        write_.version.statistics->triples() * kChangeBeforeMeasuring) {
      RETURN_IF_ERROR(Measure(terms, Cancellation()));
    }
    record.mutable_checkpoint()->set_number(record.checkpoint().number() + 1);
    record.mutable_checkpoint()->set_write(id_);
    record.mutable_checkpoint()->set_step(prepares_);
  }
  return cluster_.Commit(write_, terms, team_);
}

// A slave that cannot do it now does before it stages again, or when it returns.
void Draft::Abandon() {
  write_ = PreparedWrite();
  if (!may_have_staged_) return;
  for (WriteTeam::Call& call : AskAll(FrameKind::kDiscard, {})) team_.Await(call).IgnoreError();
}

}  // namespace atl
