#pragma once

#include <vector>

#include "common/exec/run/fragment.h"

namespace atl {

// Runs the input of a kExchange, and sends each row where the route says.
absl::Status SendExchange(NodeId id, Fragment& fragment);

// Pushes the rows that a kExchange brings to this part.
absl::Status ReceiveExchange(NodeId id, Fragment& fragment, Sink sink);

// Gathers rows into full batches for a channel's receivers.
class Outbox {
 public:
  Outbox(Channel& channel, size_t width, size_t batch_rows);

  // Row i goes to receivers[i].
  absl::Status Scatter(const Batch& batch, std::span<const uint32_t> receivers);

  // May take the batch's contents.
  absl::Status Broadcast(Batch& batch);

  absl::Status Flush() { return SendPending(false); }
  absl::Status FlushBroadcast() {
    return broadcast_.rows > 0 ? SendToAll(false) : absl::OkStatus();
  }
  absl::Status End() { return SendPending(true); }

 private:
  void OrderByReceiver(std::span<const uint32_t> receivers);
  absl::Status SendPending(bool last);
  absl::Status SendTo(size_t receiver, Batch& batch, bool last);
  absl::Status SendToAll(bool last);

  Channel& channel_;
  size_t batch_rows_;
  std::vector<Batch> scattered_;
  Batch broadcast_;
  Selection ordered_;           // The rows of the batch in hand, by receiver.
  std::vector<size_t> starts_;  // Into ordered_, for each receiver and one past the last.
};

}  // namespace atl
