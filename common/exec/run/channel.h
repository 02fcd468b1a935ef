#pragma once

#include <deque>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "absl/status/statusor.h"
#include "common/base/threads/scheduler.h"
#include "common/exec/plan/plan.h"
#include "common/exec/run/counters.h"

namespace atl {

class Execution;
class Fragment;

// One part's end of an exchange: the batches that have come from each sender, and the credit left
// with each receiver. A sender has at most a window of batches that a receiver has not taken, so a
// slow receiver pauses its senders and nothing else. Thread-safe.
class Channel {
 public:
  // Encoded, or from this same part. No bytes stand for no rows.
  using Parcel = std::variant<std::string, Batch>;

  Channel(Execution& execution, NodeId id, Site senders, Site receivers);

  size_t sender_count() const { return senders_.size(); }
  size_t receiver_count() const { return receivers_.size(); }

  // Waits for credit, unless the parcel is the last. It is dropped if the receiver has closed.
  absl::Status Send(size_t receiver, Parcel parcel, size_t rows, bool last);
  bool IsLocal(size_t receiver) const;
  bool AllReceiversClosed();

  // Waits for a batch from a sender that is wanted, and says which. Nothing once those have ended.
  absl::StatusOr<std::optional<size_t>> Take(const std::vector<bool>& wanted, Fragment& fragment,
                                             Batch& batch);

  bool AwaitsFrom(Part sender);

  // This part will take no more.
  void Close();

  // What other parts say. Deliver is false if the sender should be told that this part has closed.
  bool Deliver(Part sender, Parcel parcel, bool last);
  void Credit(Part receiver);
  void ReceiverClosed(Part receiver);

  // Makes every wait look at the query's cancellation.
  void Interrupt();

  // Adds what crossed to other parts. `peers` is as in QueryCounters.
  void CountInto(std::span<PeerCounters> peers);

 private:
  struct Sender {
    Part part = 0;
    std::deque<Parcel> parcels;
    size_t delivered = 0;
    size_t uncredited = 0;
    bool ended = false;
    uint64_t rows = 0;  // That were taken. Only the taker touches it.
  };
  struct Receiver {
    Part part = 0;
    size_t credit = 0;
    bool closed = false;
    PeerCounters counters;
  };

  // The next wanted sender with a parcel, in turn. Sets `open` if a wanted one has not ended.
  std::optional<size_t> Choose(const std::vector<bool>& wanted, bool& open);
  void ReturnCredit(Part sender);
  size_t credit_step() const;

  Execution& execution_;
  NodeId id_;
  std::mutex mutex_;  // Guards the rest.
  Condition arrived_;
  Condition credited_;
  std::vector<Sender> senders_;
  std::vector<Receiver> receivers_;
  size_t turn_ = 0;
  bool closed_ = false;
};

}  // namespace atl
