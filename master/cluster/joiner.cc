#include "master/cluster/joiner.h"

#include "atoll/node/control.pb.h"
#include "atoll/node/usage.pb.h"
#include "common/base/version.h"
#include "common/net/message.h"
#include "common/net/usage_message.h"
#include "partition/identity.h"

namespace atl {
namespace {

// Writes wait no longer than this for one answer of a replica that is joining.
constexpr std::chrono::seconds kLongestHoldUp(1);

}  // namespace

std::string EncodeApply(const StoreVersion& version, ShardId shard) {
  node::Apply request;
  *request.mutable_checkpoint() = version.record.checkpoint();
  request.set_view(*version.stored_views[shard]);
  return request.SerializeAsString();
}

absl::Status TakeUsage(Roster& roster, size_t slave, const absl::StatusOr<std::string>& answer) {
  ASSIGN_OR_RETURN(const auto usage, Parse<node::Usage>(answer));
  roster.NoteUsage(slave, UsageFromMessage(usage));
  return absl::OkStatus();
}

Joiner::Joiner(JoinContext& context, Roster& roster, ReplicaId replica, Link& link,
               std::weak_ptr<const StoreVersion> blank)
    : context_(context),
      roster_(roster),
      replica_(replica),
      shard_(roster.layout().ShardOf(replica)),
      link_(link),
      blank_(std::move(blank)) {}

absl::Status Joiner::Run() {
  RETURN_IF_ERROR(Greet());
  for (;;) {
    RETURN_IF_ERROR(CatchUp());
    ASSIGN_OR_RETURN(const bool admitted, TryAdmit());
    if (admitted) return absl::OkStatus();
    if (turn_) continue;
    turn_ = context_.turns.TakeUnless([this] {
      if (link_.closed() || !roster_.FindSibling(replica_)) return true;
      roster_.Explain(replica_, absl::UnavailableError("it is catching up"));
      return false;
    });
  }
}

absl::StatusOr<Joiner::Version> Joiner::Target() const {
  Version target = context_.catalog.current();
  if (target->layout->generation != roster_.layout().generation) target = blank_.lock();
  if (!target) return absl::UnavailableError("its layout is no longer in use");
  return target;
}

absl::Status Joiner::Greet() {
  ASSIGN_OR_RETURN(const Version target, Target());
  const ClusterLayout& layout = roster_.layout();
  node::Hello hello;
  hello.set_protocol(kProtocolVersion);
  hello.set_release(std::string(ReleaseVersion()));
  hello.set_master(context_.instance);
  hello.set_last_generation(context_.catalog.last_generation());
  *hello.mutable_identity() = IdentityOf(target->record.cluster(), layout, replica_);
  hello.set_has_data(target->record.checkpoint().number() > 0);
  hello.mutable_peers()->Assign(layout.slaves.begin(), layout.slaves.end());
  hello.set_replicas(layout.replicas);
  const Tuning& tuning = context_.tuning;
  hello.set_batch_rows(tuning.batch_rows);
  hello.set_page_rows(tuning.page_rows);
  hello.set_credit_window(tuning.credit_window);
  hello.set_sort_run_rows(tuning.sort_run_rows);
  hello.set_operator_bytes(tuning.operator_bytes);
  RETURN_IF_ERROR(Ask(FrameKind::kHello, hello.SerializeAsString()).status());
  return TakeUsage(roster_, layout.SlaveOf(replica_), Ask(FrameKind::kUsage, {}));
}

// The replica reaches the last checkpoint, if it has yet to, and is given the log since then.
absl::Status Joiner::CatchUp() {
  std::shared_lock committing(context_.committing);
  ASSIGN_OR_RETURN(const Version target, Target());
  if (target == held_) return absl::OkStatus();
  const bool has_checkpoint = held_ && held_->stored_views[shard_] == target->stored_views[shard_];
  ASSIGN_OR_RETURN(
      node::LogEntry log,
      context_.catalog.ReadLog(*target, shard_, has_checkpoint ? held_.get() : nullptr));
  // A commit that failed may yet show after a restart, and would then need what is staged.
  const bool discards = !held_ && context_.catalog.database().Recover().ok();
  committing.unlock();
  if (!has_checkpoint) RETURN_IF_ERROR(ReachCheckpoint(*target));
  RETURN_IF_ERROR(Replay(has_checkpoint ? held_->views[shard_] : target->stored_views[shard_],
                         std::move(log), *target));
  // A slave whose disk is too full to discard can still answer queries.
  if (discards) Ask(FrameKind::kDiscard, {}).IgnoreError();
  held_ = target;
  return absl::OkStatus();
}

absl::Status Joiner::ReachCheckpoint(const StoreVersion& target) {
  absl::Status applied = Ask(FrameKind::kApply, EncodeApply(target, shard_)).status();
  if (absl::IsAborted(applied)) roster_.NoteAhead(replica_, applied);
  if (!absl::IsFailedPrecondition(applied) || roster_.layout().replicas == 1) return applied;
  const std::optional<ReplicaId> source = roster_.FindSibling(replica_);
  if (!source) {
    return absl::FailedPreconditionError(
        Cat(applied.message(), ", and no other replica of shard ", shard_, " is up to fill it"));
  }
  node::Fill fill;
  fill.set_source(*source);
  fill.set_view(*target.stored_views[shard_]);
  *fill.mutable_checkpoint() = target.record.checkpoint();
  RETURN_IF_ERROR(Ask(FrameKind::kFill, fill.SerializeAsString()).status());
  return Ask(FrameKind::kApply, EncodeApply(target, shard_)).status();
}

absl::Status Joiner::Replay(const View& base, node::LogEntry log, const StoreVersion& target) {
  node::Amend amend;
  amend.set_base(*base);
  amend.set_view(*target.views[shard_]);
  amend.mutable_changes()->Swap(log.mutable_changes());
  amend.set_committed(true);
  ASSIGN_OR_RETURN(const auto outcome,
                   Parse<node::Outcome>(Ask(FrameKind::kAmend, amend.SerializeAsString())));
  const uint64_t expected = target.record.triples(static_cast<int>(shard_));
  if (outcome.triples() == expected) return absl::OkStatus();
  return absl::DataLossError(Cat("it holds ", outcome.triples(), " triples and should hold ",
                                 expected, "; its directory or the master's is damaged"));
}

// It needs no turn if no write under way could commit without it, or if none has begun on its
// layout.
absl::StatusOr<bool> Joiner::TryAdmit() {
  const std::shared_lock committing(context_.committing);
  if (link_.closed()) return ConnectionLost();
  ASSIGN_OR_RETURN(const Version target, Target());
  if (target != held_ || (!turn_ && target != blank_.lock() && roster_.FindSibling(replica_)))
    return false;
  if (!roster_.Admit(replica_)) return ConnectionLost();
  return true;
}

absl::StatusOr<std::string> Joiner::Ask(FrameKind kind, std::string body) {
  const std::shared_ptr<PendingReply> reply = link_.Call(kind, std::move(body));
  if (!reply->ArrivesWithin(kLongestHoldUp)) {
    turn_.reset();
    if (kind == FrameKind::kFill)
      roster_.Explain(replica_, absl::UnavailableError("it is being filled from another replica"));
  }
  return reply->Wait();
}

}  // namespace atl
