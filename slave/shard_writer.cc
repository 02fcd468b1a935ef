#include "slave/shard_writer.h"

#include "common/exec/batch_codec.h"
#include "common/net/message.h"
#include "slave/store/shard_statistics.h"

namespace atl {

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
  if (store_.current()->number == 0 && !in_use) {
    if (hello.version() == 0) return store_.Adopt(wanted);
    return absl::FailedPreconditionError(Cat("it is empty, and should hold shard ", wanted.shard(),
                                             "; start it on the directory that it had"));
  }
  if (!same_cluster)
    return absl::FailedPreconditionError("its directory belongs to another cluster");
  return absl::FailedPreconditionError(
      Cat("it holds shard ", held->shard(), ", and --slaves lists it for shard ", wanted.shard()));
}

absl::StatusOr<std::string> ShardWriter::Answer(const Frame& call, Session& session,
                                                const Cancellation& cancellation) {
  RETURN_IF_ERROR(cancellation.status());
  if (call.kind == FrameKind::kPrepare) return Prepare(call, session, cancellation);
  if (call.kind == FrameKind::kStage) {
    Batch quads;
    RETURN_IF_ERROR(DecodeBatch(call.body, quads));
    if (quads.columns.size() != kKeyWidth) return absl::InternalError("staged rows are not quads");
    RETURN_IF_ERROR(Quads(session).Add(quads));
  } else if (call.kind == FrameKind::kPlace) {
    placement_ += call.body;
  } else if (call.kind == FrameKind::kApply) {
    ASSIGN_OR_RETURN(const node::LogEntry entry, Parse<node::LogEntry>(call.body));
    RETURN_IF_ERROR(store_.Apply(entry));
    session.Keep(store_.current());
  } else {
    DropRows();
    RETURN_IF_ERROR(store_.Discard());
  }
  return std::string();
}

void ShardWriter::DropRows() {
  quads_.reset();
  placement_ = std::string();
}

QuadSorter& ShardWriter::Quads(const Session& session) {
  if (!quads_) {
    quads_ = std::make_unique<QuadSorter>(workspace_.scratch, workspace_.budget,
                                          session.tuning().sort_run_rows);
  }
  return *quads_;
}

absl::StatusOr<std::string> ShardWriter::Prepare(const Frame& call, Session& session,
                                                 const Cancellation& cancellation) {
  ASSIGN_OR_RETURN(const node::Prepare request, Parse<node::Prepare>(call.body));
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
  const ShardStore::Write write = {request.write(), request.stamp(), session.tuning().page_rows,
                                   placement_};
  ASSIGN_OR_RETURN(const auto staged, store_.Stage(write, Quads(session), progress));
  DropRows();
  node::Prepared prepared;
  prepared.set_triples(staged->triples());
  if (request.with_statistics()) {
    ASSIGN_OR_RETURN(*prepared.mutable_statistics(), MeasureShard(*staged));
  }
  return prepared.SerializeAsString();
}

}  // namespace atl
