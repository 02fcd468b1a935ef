#pragma once

#include "absl/functional/function_ref.h"
#include "common/exec/run/exchange.h"

namespace atl {

// Lets the shards that run an operator send each other rows in rounds. A shard ends its round by
// saying whether it sent anything, so all agree on the first round in which none did.
class Rounds {
 public:
  // No row may have this in its last column.
  static constexpr TermId kEnd{uint64_t{1} << 31};

  // Puts the round's rows into the outbox, and says if there were any.
  using Sender = absl::FunctionRef<absl::StatusOr<bool>(Outbox&, Fragment&)>;

  // Rows have at least two columns.
  Rounds(NodeId id, Execution& execution, size_t width);

  size_t shard_count() const { return channel_.receiver_count(); }

  // `send` runs at the same time as `receive`. False if no shard sent anything.
  absl::StatusOr<bool> Run(Fragment& fragment, Sender send, Sink receive);

 private:
  absl::Status Send(Sender send);
  absl::StatusOr<bool> Receive(Fragment& fragment, Sink receive);

  NodeId id_;
  Execution& execution_;
  Channel& channel_;
  size_t width_;
  Outbox outbox_;
};

}  // namespace atl
