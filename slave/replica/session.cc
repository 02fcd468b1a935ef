#include "slave/replica/session.h"

#include "common/net/message.h"
#include "partition/identity.h"

namespace atl {

absl::StatusOr<std::vector<std::string>> TextsOf(const absl::StatusOr<std::string>& answer) {
  ASSIGN_OR_RETURN(node::Texts reply, Parse<node::Texts>(answer));
  std::vector<std::string> texts;
  for (std::string& text : *reply.mutable_texts()) texts.push_back(std::move(text));
  return texts;
}

Session::Session(std::shared_ptr<Link> master, const node::Hello& hello, Host host)
    : host_(std::move(host)),
      master_(std::move(master)),
      master_instance_(hello.master()),
      cluster_(hello.identity().cluster()),
      layout_{hello.identity().generation(),
              {hello.peers().begin(), hello.peers().end()},
              hello.replicas()},
      replica_(layout_.IdOf(hello.identity().shard(), hello.identity().copy())),
      tuning_{.batch_rows = hello.batch_rows(),
              .page_rows = hello.page_rows(),
              .credit_window = hello.credit_window(),
              .sort_run_rows = hello.sort_run_rows(),
              .operator_bytes = hello.operator_bytes()},
      fetch_([this](std::span<const uint64_t> keys) {
        node::Numbers request;
        request.mutable_numbers()->Add(keys.begin(), keys.end());
        return TextsOf(master_->Call(FrameKind::kFetchBlocks, request.SerializeAsString())->Wait());
      }),
      queries_(host_.workspace),
      peers_(layout_.replica_count()) {}

// A version that goes is freed outside the lock, here and in Release.
void Session::Keep(uint64_t view, std::shared_ptr<const ShardVersion> version) {
  const std::lock_guard lock(mutex_);
  views_[view].swap(version);
}

void Session::Release(uint64_t view) {
  decltype(views_)::node_type released;
  const std::lock_guard lock(mutex_);
  released = views_.extract(view);
}

void Session::ReleaseAfter(uint64_t checkpoint) {
  const std::lock_guard lock(mutex_);
  std::erase_if(views_, [&](const auto& view) { return view.second->checkpoint > checkpoint; });
}

void Session::ReleaseAll() {
  const std::lock_guard lock(mutex_);
  views_.clear();
}

absl::StatusOr<std::shared_ptr<const ShardVersion>> Session::FindView(uint64_t view) {
  const std::lock_guard lock(mutex_);
  const auto found = views_.find(view);
  if (found == views_.end()) return absl::UnavailableError("it restarted during the request");
  return found->second;
}

std::shared_ptr<Link> Session::LinkTo(ReplicaId peer) {
  const std::lock_guard dialling(dialling_);
  std::unique_lock lock(mutex_);
  if (peers_[peer]) return peers_[peer];
  lock.unlock();
  std::shared_ptr<Link> link = host_.dial(layout_.AddressOf(peer), shared_from_this());
  link->Queue({.kind = FrameKind::kJoin,
               .part = replica_,
               .body = IdentityOf(cluster_, layout_, peer).SerializeAsString()});
  Use(peer, link);
  return link;
}

void Session::Share(ReplicaId peer, const std::shared_ptr<Link>& link) {
  if (peer < replica_) Use(peer, link);
}

void Session::Use(ReplicaId peer, const std::shared_ptr<Link>& link) {
  {
    const std::lock_guard lock(mutex_);
    peers_[peer] = link;
    used_[link] = peer;
  }
  if (link->closed()) LinkClosed(link, absl::UnavailableError("cannot connect"));
}

void Session::LinkClosed(const std::shared_ptr<Link>& link, const absl::Status& reason) {
  std::unique_lock lock(mutex_);
  const auto used = used_.extract(link);
  if (!used) return;
  if (peers_[used.mapped()] == link) peers_[used.mapped()].reset();
  lock.unlock();
  master_->Send(
      {.kind = FrameKind::kPeerLost, .part = used.mapped(), .body = EncodeStatus(reason)});
}

std::shared_ptr<Cancellation> Session::CurrentWrite(bool abandon) {
  const std::lock_guard lock(mutex_);
  if (!abandon) return write_;
  write_->Cancel(absl::CancelledError("the write was abandoned"));
  if (!ended_) write_ = std::make_shared<Cancellation>();
  return write_;
}

void Session::End() {
  ended_ = true;
  CurrentWrite(true);
  queries_.CancelAll();
}

}  // namespace atl
