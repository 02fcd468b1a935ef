#include "slave/replica/shard_writer.h"

#include <future>

#include "common/exec/batch_codec.h"
#include "common/net/message.h"
#include "slave/store/class_statistics.h"
#include "slave/store/shard_statistics.h"

namespace atl {
namespace {

// Patches may take as much memory as this share of the work budget. A quad may need one in each
// order.
constexpr size_t kPatchShare = 8;
constexpr size_t kBytesAPatchedQuad = 800;

absl::Status NotQuads() { return absl::InternalError("a write's rows are not quads"); }

absl::StatusOr<std::vector<Key>> DecodeKeys(std::string_view bytes) {
  Batch quads(kKeyWidth);
  if (!bytes.empty()) RETURN_IF_ERROR(DecodeBatch(bytes, quads));
  if (quads.columns.size() != kKeyWidth) return NotQuads();
  std::vector<Key> keys(quads.rows);
  for (size_t row = 0; row < quads.rows; ++row) keys[row] = KeyAt(quads, row);
  return keys;
}

size_t PageRows(const Session& session) {
  return std::clamp<size_t>(session.tuning().page_rows, 1, kMaxAimedRows);
}

node::Outcome DescribeOutcome(const ShardVersion& version, std::span<const ChangeCounts> counts,
                              uint64_t most_unstored = 0) {
  node::Outcome outcome;
  outcome.set_most_unstored(most_unstored);
  outcome.set_triples(version.triples());
  for (const auto& [removed, added] : counts) {
    outcome.add_removed(removed);
    outcome.add_added(added);
  }
  return outcome;
}

void DescribeStamps(const ShardVersion& version, node::Outcome& outcome) {
  outcome.set_oldest(kLastTime);
  for (const auto& chunk : version.directory(Order::kSpo).chunks()) {
    for (const PageEntry& entry : chunk->entries) {
      outcome.set_oldest(std::min<uint64_t>(outcome.oldest(), entry.oldest));
      if (entry.labelled) outcome.set_labelled(true);
    }
  }
}

absl::StatusOr<std::string> Survey(const Frame& call, Session& session,
                                   const Cancellation& cancellation) {
  ASSIGN_OR_RETURN(const node::Survey request, Parse<node::Survey>(call.body));
  ASSIGN_OR_RETURN(const auto version, session.FindView(request.view()));
  if (call.kind == FrameKind::kMeasure) {
    ASSIGN_OR_RETURN(node::ShardStatistics statistics, MeasureShard(*version));
    RETURN_IF_ERROR(MeasureClasses(*version, TermId{request.type()}, statistics));
    return statistics.SerializeAsString();
  }
  ASSIGN_OR_RETURN(const TermMarks marks, MarkTerms(*version, cancellation));
  return marks.Encode();
}

}  // namespace

absl::StatusOr<std::string> ShardWriter::Answer(const Frame& call, Session& session,
                                                const Cancellation& cancellation) {
  RETURN_IF_ERROR(cancellation.status());
  switch (call.kind) {
    case FrameKind::kAmend:
      return Amend(call, session);
    case FrameKind::kPrepare:
      return Prepare(call, session, cancellation);
    case FrameKind::kMeasure:
    case FrameKind::kMarkTerms:
      return Survey(call, session, cancellation);
    default:
      RETURN_IF_ERROR(Obey(call, session));
      return std::string();
  }
}

// The calls that have nothing to answer.
absl::Status ShardWriter::Obey(const Frame& call, Session& session) {
  switch (call.kind) {
    case FrameKind::kStage:
    case FrameKind::kStageRemovals:
      return Stage(call, session);
    case FrameKind::kFill:
      // A task would give up this thread while it waits, and the next call would overtake it.
      return std::async(std::launch::async, [&] { return Fill(call, session); }).get();
    case FrameKind::kPlace:
      placement_ += call.body;
      return absl::OkStatus();
    case FrameKind::kApply: {
      ASSIGN_OR_RETURN(const node::Apply request, Parse<node::Apply>(call.body));
      RETURN_IF_ERROR(store_.Apply(request.checkpoint()));
      session.Keep(request.view(), store_.current());
      return absl::OkStatus();
    }
    case FrameKind::kDiscard:
      DropRows();
      session.ReleaseAfter(store_.current()->checkpoint);
      return store_.Discard();
    default:
      return absl::InternalError("the master made a call that this release does not know");
  }
}

void ShardWriter::DropRows() {
  removed_.reset();
  added_.reset();
  moved_.reset();
  placement_ = std::string();
}

absl::Status ShardWriter::Stage(const Frame& call, const Session& session) {
  const bool removes = call.kind == FrameKind::kStageRemovals;
  if (!removes) RETURN_IF_ERROR(store_.database().CheckRoomToGrow());
  Batch quads;
  RETURN_IF_ERROR(DecodeBatch(call.body, quads));
  if (quads.columns.size() == kKeyWidth) return Take(quads, session, removes ? removed_ : added_);
  return quads.columns.size() == kKeyWidth + 1 && !removes ? Take(quads, session, moved_)
                                                           : NotQuads();
}

template <typename Sorter>
absl::Status ShardWriter::Take(const Batch& quads, const Session& session,
                               std::unique_ptr<Sorter>& sorter) {
  // A repartition leaves half of the memory to the layout that still serves.
  const size_t sharers = session.layout().replicas * (std::is_same_v<Sorter, RowSorter> ? 2 : 1);
  if (!sorter) {
    sorter = std::make_unique<Sorter>(workspace_.scratch, workspace_.budget,
                                      session.tuning().sort_run_rows, sharers);
  }
  return sorter->Add(quads);
}

absl::Status ShardWriter::Fill(const Frame& call, Session& session) {
  ASSIGN_OR_RETURN(const node::Fill request, Parse<node::Fill>(call.body));
  // What the master has forgotten is not for this to destroy.
  if (store_.current()->checkpoint >= request.checkpoint().number())
    return store_.OutOfStep(request.checkpoint());
  const std::shared_ptr<Link> source = session.LinkTo(request.source());
  const auto ask = [&](FrameKind kind,
                       std::span<const uint64_t> numbers) -> absl::StatusOr<std::string> {
    node::Blocks question;
    question.set_view(request.view());
    question.mutable_numbers()->Add(numbers.begin(), numbers.end());
    absl::StatusOr<std::string> answer = source->Call(kind, question.SerializeAsString())->Wait();
    RETURN_IF_ERROR(
        At(Cat("it cannot be filled from ", session.layout().AddressOf(request.source())),
           answer.status()));
    return answer;
  };
  ASSIGN_OR_RETURN(auto manifest, Parse<node::ShardManifest>(ask(FrameKind::kOutline, {})));
  *manifest.mutable_checkpoint() = request.checkpoint();
  session.ReleaseAll();
  if (filled_over_.lock() != source) RETURN_IF_ERROR(store_.Clear());
  filled_over_ = source;
  return store_.Copy(std::move(manifest), [&](std::span<const uint64_t> numbers) {
    return TextsOf(ask(FrameKind::kBlocks, numbers));
  });
}

absl::StatusOr<std::string> ShardWriter::Amend(const Frame& call, Session& session) {
  ASSIGN_OR_RETURN(const node::Amend request, Parse<node::Amend>(call.body));
  ASSIGN_OR_RETURN(const auto base, session.FindView(request.base()));
  std::vector<SmallChange> changes;
  bool adds = false;
  for (const node::Change& encoded : request.changes()) {
    SmallChange& change = changes.emplace_back(
        SmallChange{.stamp = encoded.stamp(), .sight = Sight::Decode(encoded.sight())});
    ASSIGN_OR_RETURN(change.removed, DecodeKeys(encoded.removed()));
    ASSIGN_OR_RETURN(change.added, DecodeKeys(encoded.added()));
    adds = adds || !change.added.empty();
  }
  // The next checkpoint will need the room.
  if (adds && !request.committed()) RETURN_IF_ERROR(store_.database().CheckRoomToGrow());
  ASSIGN_OR_RETURN(const PatchedVersion patched, PatchVersion(*base, changes, PageRows(session)));
  session.Keep(request.view(), patched.version);
  return DescribeOutcome(*patched.version, patched.counts,
                         workspace_.budget.limit() / kPatchShare / session.layout().replicas /
                             kBytesAPatchedQuad)
      .SerializeAsString();
}

absl::StatusOr<std::string> ShardWriter::Prepare(const Frame& call, Session& session,
                                                 const Cancellation& cancellation) {
  ASSIGN_OR_RETURN(const node::Prepare request, Parse<node::Prepare>(call.body));
  ASSIGN_OR_RETURN(const auto base, session.FindView(request.base()));
  uint64_t reported = 0;
  const auto progress = [&](double share) {
    if (const auto thousandths = static_cast<uint64_t>(share * 1000);
        thousandths >= reported + 10) {
      reported = thousandths;
      session.master().Send({.kind = FrameKind::kProgress, .id = thousandths});
    }
    return cancellation.status();
  };
  const ShardStore::Step step = {request.write(),   request.stamp(),
                                 PageRows(session), request.clears(),
                                 removed_.get(),    added_.get(),
                                 placement_,        moved_.get(),
                                 request.step(),    Sight::Decode(request.sight()),
                                 request.expiry()};
  filled_over_.reset();
  ASSIGN_OR_RETURN(const ShardStore::Staged staged, store_.Stage(*base, step, progress));
  if (added_ || moved_) RETURN_IF_ERROR(store_.database().CheckRoomToGrow());
  DropRows();
  session.Keep(request.view(), staged.version);
  node::Outcome outcome = DescribeOutcome(*staged.version, {&staged.counts, 1});
  DescribeStamps(*staged.version, outcome);
  return outcome.SerializeAsString();
}

}  // namespace atl
