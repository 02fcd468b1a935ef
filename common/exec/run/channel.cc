#include "common/exec/run/channel.h"

#include <algorithm>

#include "common/base/status.h"
#include "common/base/threads/pause.h"
#include "common/exec/batch_codec.h"
#include "common/exec/run/execution.h"
#include "common/exec/run/fragment.h"

namespace atl {
namespace {

// A site is one part or all the shards in order.
template <typename Peer>
Peer& PeerOf(std::vector<Peer>& peers, Part part) {
  return peers[std::min<size_t>(part, peers.size() - 1)];
}

bool IsEmpty(const Channel::Parcel& parcel) {
  const auto* bytes = std::get_if<std::string>(&parcel);
  return bytes != nullptr && bytes->empty();
}

}  // namespace

Channel::Channel(Execution& execution, NodeId id, Site senders, Site receivers)
    : execution_(execution), id_(id) {
  const std::vector<Part> sending = execution.PartsOf(senders);
  senders_ = std::vector<Sender>(sending.size());
  for (size_t i = 0; i < sending.size(); ++i) senders_[i].part = sending[i];
  for (const Part part : execution.PartsOf(receivers)) {
    receivers_.push_back({.part = part, .credit = execution.tuning().credit_window});
  }
}

absl::Status Channel::Send(size_t receiver, Parcel parcel, size_t rows, bool last) {
  Receiver& peer = receivers_[receiver];
  {
    std::unique_lock lock(mutex_);
    credited_.Wait(lock, [&] {
      return last || peer.credit > 0 || peer.closed || execution_.cancellation().cancelled();
    });
    RETURN_IF_ERROR(execution_.cancellation().status());
    if (peer.closed) return absl::OkStatus();
    if (!last) --peer.credit;
    if (rows > 0 && !IsLocal(receiver))
      peer.counters.Add({1, rows, std::get<std::string>(parcel).size()});
  }
  if (IsLocal(receiver)) {
    if (!Deliver(peer.part, std::move(parcel), last)) ReceiverClosed(peer.part);
  } else {
    execution_.Send(peer.part, last ? FrameKind::kLastData : FrameKind::kData, id_,
                    std::get<std::string>(std::move(parcel)));
  }
  return absl::OkStatus();
}

bool Channel::IsLocal(size_t receiver) const {
  return receivers_[receiver].part == execution_.part();
}

bool Channel::AllReceiversClosed() {
  const std::lock_guard lock(mutex_);
  return std::ranges::all_of(receivers_, &Receiver::closed);
}

absl::StatusOr<std::optional<size_t>> Channel::Take(const std::vector<bool>& wanted,
                                                    Fragment& fragment, Batch& batch) {
  constexpr std::chrono::milliseconds kPatience(10);
  std::unique_lock lock(mutex_);
  std::optional<size_t> chosen;
  const auto settled = [&] {
    bool open = false;
    chosen = Choose(wanted, open);
    return chosen || !open || execution_.cancellation().cancelled();
  };
  if (!settled() && !Scheduler::InTask()) {
    lock.unlock();
    const Pausing pausing;
    execution_.Expedite([&] {
      const std::lock_guard looking(mutex_);
      return settled();
    });
    lock.lock();
  }
  while (!settled()) {
    const bool lingered = arrived_.Linger(lock, kPatience);
    if (lingered && settled()) break;
    lock.unlock();
    RETURN_IF_ERROR(fragment.Idle());
    lock.lock();
    if (!lingered) arrived_.Wait(lock, settled);
  }
  RETURN_IF_ERROR(execution_.cancellation().status());
  if (!chosen) return std::nullopt;

  turn_ = *chosen + 1;
  Sender& sender = senders_[*chosen];
  Parcel parcel = std::move(sender.parcels.front());
  sender.parcels.pop_front();
  const bool owed = ++sender.uncredited == credit_step() && !sender.ended;
  if (owed) sender.uncredited = 0;
  lock.unlock();
  if (owed) ReturnCredit(sender.part);
  if (auto* whole = std::get_if<Batch>(&parcel)) {
    batch = std::move(*whole);
  } else {
    RETURN_IF_ERROR(DecodeBatch(std::get<std::string>(parcel), batch));
    if (sender.part != execution_.part()) sender.rows += batch.rows;
  }
  return chosen;
}

std::optional<size_t> Channel::Choose(const std::vector<bool>& wanted, bool& open) {
  for (size_t step = 0; step < senders_.size(); ++step) {
    const size_t sender = (turn_ + step) % senders_.size();
    if (!wanted[sender]) continue;
    if (!senders_[sender].parcels.empty()) return sender;
    open = open || !senders_[sender].ended;
  }
  return std::nullopt;
}

bool Channel::AwaitsFrom(Part sender) {
  const std::lock_guard lock(mutex_);
  const Sender& peer = PeerOf(senders_, sender);
  return peer.part == sender && !peer.ended &&
         PeerOf(receivers_, execution_.part()).part == execution_.part();
}

void Channel::ReturnCredit(Part sender) {
  if (sender == execution_.part()) return Credit(sender);
  execution_.Send(sender, FrameKind::kCredit, id_);
}

// A sender that has sent nothing yet is told when it does, which spares small queries a message.
void Channel::Close() {
  std::vector<Part> told;
  {
    const std::lock_guard lock(mutex_);
    closed_ = true;
    for (Sender& sender : senders_) {
      sender.parcels.clear();
      if (!sender.ended && sender.delivered > 0) told.push_back(sender.part);
    }
  }
  for (const Part sender : told) {
    if (sender == execution_.part()) {
      ReceiverClosed(sender);
    } else {
      execution_.Send(sender, FrameKind::kClose, id_);
    }
  }
}

bool Channel::Deliver(Part sender, Parcel parcel, bool last) {
  const std::lock_guard lock(mutex_);
  if (closed_) return last;
  Sender& peer = PeerOf(senders_, sender);
  if (!IsEmpty(parcel)) peer.parcels.push_back(std::move(parcel));
  ++peer.delivered;
  peer.ended = last;
  // A sender that has ended needs no credit, so its rows can wait for the others'.
  const PlanNode& node = execution_.node(id_);
  const bool can_wait = last && !execution_.Streams(id_) && node.route != Route::kMerge &&
                        !std::ranges::all_of(senders_, &Sender::ended);
  if (!can_wait && (!peer.parcels.empty() || last)) arrived_.NotifyAll();
  return true;
}

void Channel::Credit(Part receiver) {
  const std::lock_guard lock(mutex_);
  PeerOf(receivers_, receiver).credit += credit_step();
  credited_.NotifyAll();
}

void Channel::ReceiverClosed(Part receiver) {
  const std::lock_guard lock(mutex_);
  PeerOf(receivers_, receiver).closed = true;
  credited_.NotifyAll();
}

void Channel::Interrupt() {
  const std::lock_guard lock(mutex_);
  arrived_.NotifyAll();
  credited_.NotifyAll();
}

void Channel::CountInto(std::span<PeerCounters> peers) {
  const auto peer = [&](Part part) { return &peers[std::min<size_t>(part, peers.size() - 1)]; };
  const std::lock_guard lock(mutex_);
  for (const Receiver& receiver : receivers_) peer(receiver.part)->Add(receiver.counters);
  for (const Sender& sender : senders_) peer(sender.part)->received_rows += sender.rows;
}

size_t Channel::credit_step() const {
  return std::max<size_t>(1, execution_.tuning().credit_window / 2);
}

}  // namespace atl
