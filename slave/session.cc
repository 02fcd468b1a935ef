#include "slave/session.h"

#include "common/net/message.h"

namespace atl {
namespace {

absl::StatusOr<std::vector<std::string>> FetchBlocks(Link& master, std::span<const uint64_t> keys) {
  node::Numbers request;
  request.mutable_numbers()->Add(keys.begin(), keys.end());
  ASSIGN_OR_RETURN(node::Texts reply,
                   Parse<node::Texts>(
                       master.Call(FrameKind::kFetchBlocks, request.SerializeAsString())->Wait()));
  std::vector<std::string> blocks;
  for (std::string& block : *reply.mutable_texts()) blocks.push_back(std::move(block));
  return blocks;
}

}  // namespace

Session::Session(std::shared_ptr<Link> master, const node::Hello& hello, size_t text_cache_bytes,
                 Transport& transport, LinkHandler& handler)
    : master_(std::move(master)),
      shard_(hello.identity().shard()),
      addresses_(hello.peers().begin(), hello.peers().end()),
      tuning_{.batch_rows = hello.batch_rows(),
              .page_rows = hello.page_rows(),
              .credit_window = hello.credit_window(),
              .sort_run_rows = hello.sort_run_rows(),
              .operator_bytes = hello.operator_bytes()},
      texts_(text_cache_bytes,
             [this](std::span<const uint64_t> keys) { return FetchBlocks(*master_, keys); }),
      transport_(transport),
      handler_(handler),
      peers_(addresses_.size()) {}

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

absl::StatusOr<std::shared_ptr<const ShardVersion>> Session::FindView(uint64_t view) {
  const std::lock_guard lock(mutex_);
  const auto found = views_.find(view);
  if (found == views_.end()) return absl::UnavailableError("it restarted during the request");
  return found->second;
}

std::shared_ptr<Link> Session::LinkTo(Part shard) {
  const std::lock_guard dialling(dialling_);
  std::unique_lock lock(mutex_);
  if (peers_[shard]) return peers_[shard];
  lock.unlock();
  std::shared_ptr<Link> link = transport_.Dial(addresses_[shard], handler_);
  Use(shard, link);
  return link;
}

void Session::Share(Part shard, const std::shared_ptr<Link>& link) {
  if (shard >= shard_) return;
  std::unique_lock lock(mutex_);
  if (used_.contains(link)) return;
  lock.unlock();
  Use(shard, link);
}

void Session::Use(Part shard, const std::shared_ptr<Link>& link) {
  {
    const std::lock_guard lock(mutex_);
    peers_[shard] = link;
    used_[link] = shard;
  }
  if (link->closed()) LinkClosed(link, absl::UnavailableError("cannot connect"));
  if (master_->closed()) link->Close();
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

void Session::ClosePeers() {
  std::unique_lock lock(mutex_);
  const auto used = used_;
  lock.unlock();
  for (const auto& [link, shard] : used) link->Close();
}

}  // namespace atl
