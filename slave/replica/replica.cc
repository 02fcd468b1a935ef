#include "slave/replica/replica.h"

#include "common/base/log.h"
#include "common/net/message.h"
#include "slave/replica/shard_reader.h"
#include "slave/replica/spare_calls.h"

namespace atl {
namespace {

void Deliver(Session& session, Link& link, Frame frame) {
  Frame close = {FrameKind::kClose, frame.id, frame.channel, session.shard()};
  if (!session.queries().Deliver(std::move(frame))) link.Send(std::move(close));
}

absl::StatusOr<std::string> Probe(const Frame& call, Session& session) {
  ASSIGN_OR_RETURN(const node::Numbers request, Parse<node::Numbers>(call.body));
  for (const uint64_t peer : request.numbers())
    RETURN_IF_ERROR(session.LinkTo(peer)->Call(FrameKind::kPing, {})->Wait().status());
  return std::string();
}

}  // namespace

void AnswerOn(Scheduler& scheduler, const std::shared_ptr<Link>& link, uint64_t call,
              std::function<absl::StatusOr<std::string>()> answer) {
  const absl::Status queued =
      scheduler.Spawn([link, call, answer = std::move(answer)] { link->Reply(call, answer()); });
  if (!queued.ok()) link->Reply(call, queued);
}

Replica::Replica(std::filesystem::path folder, std::unique_ptr<ShardStore> store,
                 Workspace& workspace, Routes& routes)
    : folder_(std::move(folder)),
      store_(std::move(store)),
      identity_(store_->identity().value()),
      workspace_(workspace),
      routes_(routes),
      writer_(*store_, workspace) {
  auto promise = std::make_shared<std::promise<void>>();
  unused_ = promise->get_future();
  lease_ = std::shared_ptr<const void>(this, [promise](const void*) { promise->set_value(); });
}

void Replica::Begin(const std::shared_ptr<Link>& master, const node::Hello& hello,
                    Session::Host host) {
  EndSession();
  host.lease = lease_;
  const auto session = std::make_shared<Session>(master, hello, std::move(host));
  {
    const std::lock_guard lock(mutex_);
    session_ = session;
  }
  Log(LogLevel::kInfo, Cat("serving shard ", session->shard(), " of ", session->shard_count()));
  routes_.Add(master, {this, session});
  if (master->closed()) End(session);
}

std::shared_ptr<Session> Replica::session() const {
  const std::lock_guard lock(mutex_);
  return session_;
}

void Replica::EndSession() {
  if (const std::shared_ptr<Session> current = session()) End(current);
}

// The next session begins only after this lock, so its rows come after those that are dropped.
void Replica::End(const std::shared_ptr<Session>& session) {
  {
    const std::lock_guard lock(mutex_);
    if (session_ != session) return;
    session_ = nullptr;
    session->End();
    // If this fails, the next session's kDiscard drops them.
    write_queue_.Spawn([this] { writer_.DropRows(); }).IgnoreError();
  }
  routes_.CloseAll(*session);
}

void Replica::OnFrame(const std::shared_ptr<Session>& session, const std::shared_ptr<Link>& link,
                      Frame frame) {
  const FrameKind kind = frame.kind;
  const uint64_t id = frame.id;
  if (kind >= FrameKind::kData && kind <= FrameKind::kClose)
    return Deliver(*session, *link, std::move(frame));
  if (kind == FrameKind::kPing) return link->Reply(id, std::string());
  if (kind == FrameKind::kDiff || kind == FrameKind::kSighting || kind == FrameKind::kOutline ||
      kind == FrameKind::kBlocks) {
    return AnswerOn(workspace_.scheduler, link, id,
                    [session, frame = std::move(frame)] { return ReadShard(frame, *session); });
  }
  if (kind >= FrameKind::kTendSpare && kind <= FrameKind::kReadRows) {
    return AnswerOn(workspace_.scheduler, link, id, [session, frame = std::move(frame)] {
      return AnswerSpareCall(frame, *session);
    });
  }
  if (link.get() != &session->master()) return link->Close();
  if (kind == FrameKind::kStart) return session->queries().Start(session, frame);
  if (kind == FrameKind::kCancel) return session->queries().Cancel(id);
  if (kind == FrameKind::kRelease) return session->Release(id);
  if (kind == FrameKind::kProbe) {
    return AnswerOn(workspace_.scheduler, link, id,
                    [session, frame = std::move(frame)] { return Probe(frame, *session); });
  }
  const std::shared_ptr<Cancellation> write = session->CurrentWrite(kind == FrameKind::kDiscard);
  AnswerOn(write_queue_, link, id, [this, session, write, frame = std::move(frame)] {
    return writer_.Answer(frame, *session, *write);
  });
}

void Replica::OnClosed(const std::shared_ptr<Session>& session, const std::shared_ptr<Link>& link,
                       const absl::Status& reason) {
  if (link.get() != &session->master()) return session->LinkClosed(link, reason);
  Log(LogLevel::kInfo,
      Cat("the master has left shard ", session->shard(), " of ", session->shard_count()));
  End(session);
}

ShardStore& Replica::AwaitStore() {
  auto reached = std::make_shared<std::promise<void>>();
  const std::future<void> idle = reached->get_future();
  if (write_queue_.Spawn([reached] { reached->set_value(); }).ok()) idle.wait();
  return *store_;
}

void Replica::Retire() {
  EndSession();
  lease_.reset();
  unused_.wait();
}

}  // namespace atl
