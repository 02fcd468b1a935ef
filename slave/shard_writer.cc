#include "slave/shard_writer.h"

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

absl::StatusOr<Batch> DecodeQuads(std::string_view bytes) {
  Batch quads(kKeyWidth);
  if (!bytes.empty()) RETURN_IF_ERROR(DecodeBatch(bytes, quads));
  if (quads.columns.size() != kKeyWidth) return absl::InternalError("a write's rows are not quads");
  return quads;
}

absl::StatusOr<std::vector<Key>> DecodeKeys(std::string_view bytes) {
  ASSIGN_OR_RETURN(const Batch quads, DecodeQuads(bytes));
  std::vector<Key> keys(quads.rows);
  for (size_t row = 0; row < quads.rows; ++row) keys[row] = KeyAt(quads, row);
  return keys;
}

size_t PageRows(const Session& session) {
  return std::clamp<size_t>(session.tuning().page_rows, 1, kMaxPageRows);
}

std::string DescribeOutcome(const ShardVersion& version, std::span<const ChangeCounts> counts,
                            uint64_t most_unstored = 0) {
  node::Outcome outcome;
  outcome.set_most_unstored(most_unstored);
  outcome.set_triples(version.triples());
  for (const auto& [removed, added] : counts) {
    outcome.add_removed(removed);
    outcome.add_added(added);
  }
  return outcome.SerializeAsString();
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

absl::Status ShardWriter::Admit(const node::Hello& hello, bool in_use) {
  if (hello.protocol() != kProtocolVersion) {
    return absl::FailedPreconditionError(Cat("it speaks protocol ", kProtocolVersion,
                                             " and the master ", hello.protocol(),
                                             "; run one release on both"));
  }
  const node::Identity& wanted = hello.identity();
  const std::optional<node::Identity>& held = store_.identity();
  if (held && held->SerializeAsString() == wanted.SerializeAsString()) {
    return in_use ? absl::UnavailableError("another master of this cluster is connected to it")
                  : absl::OkStatus();
  }
  const bool same_cluster = held && held->cluster() == wanted.cluster();
  if (store_.unused() && !in_use) {
    if (!hello.has_data()) return store_.Adopt(wanted);
    return absl::FailedPreconditionError(Cat("it is empty, and should hold shard ", wanted.shard(),
                                             "; start it on the directory that it had"));
  }
  if (!same_cluster)
    return absl::FailedPreconditionError("its directory belongs to another cluster");
  if (!hello.has_data() && !in_use && store_.current()->checkpoint == 0) {
    RETURN_IF_ERROR(store_.Discard());  // Its own master never committed it.
    return store_.Adopt(wanted);
  }
  return absl::FailedPreconditionError(
      Cat("it holds shard ", held->shard(), ", and --slaves lists it for shard ", wanted.shard()));
}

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
      RETURN_IF_ERROR(store_.database().CheckRoomToGrow());
      return Take(call, session, added_);
    case FrameKind::kStageRemovals:
      return Take(call, session, removed_);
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
  placement_ = std::string();
}

absl::Status ShardWriter::Take(const Frame& call, const Session& session,
                               std::unique_ptr<QuadSorter>& quads) {
  ASSIGN_OR_RETURN(const Batch batch, DecodeQuads(call.body));
  if (!quads) {
    quads = std::make_unique<QuadSorter>(workspace_.scratch, workspace_.budget,
                                         session.tuning().sort_run_rows);
  }
  return quads->Add(batch);
}

absl::StatusOr<std::string> ShardWriter::Amend(const Frame& call, Session& session) {
  ASSIGN_OR_RETURN(const node::Amend request, Parse<node::Amend>(call.body));
  ASSIGN_OR_RETURN(const auto base, session.FindView(request.base()));
  std::vector<SmallChange> changes;
  bool adds = false;
  for (const node::Change& encoded : request.changes()) {
    SmallChange& change = changes.emplace_back(SmallChange{.stamp = encoded.stamp()});
    ASSIGN_OR_RETURN(change.removed, DecodeKeys(encoded.removed()));
    ASSIGN_OR_RETURN(change.added, DecodeKeys(encoded.added()));
    adds = adds || !change.added.empty();
  }
  // The next checkpoint will need the room.
  if (adds && !request.committed()) RETURN_IF_ERROR(store_.database().CheckRoomToGrow());
  ASSIGN_OR_RETURN(const PatchedVersion patched, PatchVersion(*base, changes, PageRows(session)));
  session.Keep(request.view(), patched.version);
  return DescribeOutcome(*patched.version, patched.counts,
                         workspace_.budget.limit() / kPatchShare / kBytesAPatchedQuad);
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
      session.master().Send(
          {.kind = FrameKind::kProgress, .id = thousandths, .part = session.shard()});
    }
    return cancellation.status();
  };
  const ShardStore::Step step = {request.write(),  request.stamp(), PageRows(session),
                                 request.clears(), removed_.get(),  added_.get(),
                                 placement_};
  ASSIGN_OR_RETURN(const ShardStore::Staged staged, store_.Stage(*base, step, progress));
  if (added_) RETURN_IF_ERROR(store_.database().CheckRoomToGrow());
  DropRows();
  session.Keep(request.view(), staged.version);
  return DescribeOutcome(*staged.version, {&staged.counts, 1});
}

}  // namespace atl
