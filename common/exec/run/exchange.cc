#include "common/exec/run/exchange.h"

#include <numeric>

#include "common/base/bytes.h"
#include "common/base/status.h"
#include "common/exec/batch_codec.h"
#include "common/exec/run/merge.h"

namespace atl {
namespace {

// Sets each row's receiver. `keys` are columns of the batch.
void ChooseReceivers(const Batch& batch, std::span<const size_t> keys, Route route,
                     const Execution& execution, size_t receiver_count, Selection& receivers) {
  const Column& first = batch.columns[keys[0]];
  if (route == Route::kByKeys && keys.size() == 1) return execution.FindOwners(first, receivers);
  receivers.resize(batch.rows);
  for (size_t row = 0; row < batch.rows; ++row) {
    if (route == Route::kToOrigin) {
      receivers[row] = OriginOf(first[row]);
      continue;
    }
    uint64_t hash = 0;
    for (const size_t key : keys) hash = Mix(hash + Bits(batch.columns[key][row]));
    receivers[row] = ((hash >> 32) * receiver_count) >> 32;
  }
}

void ReserveLike(const Batch& model, Batch& batch) {
  for (size_t i = 0; i < model.columns.size(); ++i)
    batch.columns[i].reserve(model.columns[i].capacity());
  batch.weights.reserve(model.weights.capacity());
}

}  // namespace

absl::Status SendExchange(NodeId id, Fragment& fragment) {
  const PlanNode& node = fragment.node(id);
  Channel& channel = fragment.execution().channel(id);
  const std::vector<Variable>& columns = fragment.node(node.inputs[0]).columns;
  const bool scatters = channel.receiver_count() > 1 && node.route != Route::kToAll;
  std::vector<size_t> keys;
  if (scatters) {
    for (const Variable key : node.keys) keys.push_back(FindColumn(columns, key).value_or(0));
  }

  Outbox outbox(channel, node.columns.size(), fragment.execution().parcel_rows(id));
  if (fragment.execution().Streams(id)) fragment.SetFlush([&] { return outbox.Flush(); });
  Projection projection(columns, node.columns);
  Selection receivers;
  const absl::Status status = fragment.Run(node.inputs[0], [&](Batch& batch) {
    if (scatters) {
      ChooseReceivers(batch, keys, node.route, fragment.execution(), channel.receiver_count(),
                      receivers);
    }
    RETURN_IF_ERROR(projection.Push(batch, [&](Batch& sent) {
      return scatters ? outbox.Scatter(sent, receivers) : outbox.Broadcast(sent);
    }));
    return channel.AllReceiversClosed() ? Enough() : absl::OkStatus();
  });
  if (!status.ok()) return IsEnough(status) ? absl::OkStatus() : status;
  return outbox.End();
}

absl::Status ReceiveExchange(NodeId id, Fragment& fragment, Sink sink) {
  const PlanNode& node = fragment.node(id);
  Channel& channel = fragment.execution().channel(id);
  std::vector<bool> wanted(channel.sender_count(), node.route != Route::kMerge);
  if (node.route == Route::kMerge) {
    const auto next = [&](size_t sender, Batch& batch) -> absl::StatusOr<bool> {
      wanted[sender] = true;
      ASSIGN_OR_RETURN(const std::optional<size_t> taken, channel.Take(wanted, fragment, batch));
      wanted[sender] = false;
      return taken.has_value();
    };
    return MergeSorted(wanted.size(), next, fragment.batch_rows(), [&](Batch& batch) {
      batch.payloads.clear();
      return sink(batch);
    });
  }
  Batch batch;
  while (true) {
    ASSIGN_OR_RETURN(const std::optional<size_t> sender, channel.Take(wanted, fragment, batch));
    if (!sender) return absl::OkStatus();
    RETURN_IF_ERROR(sink(batch));
    RETURN_IF_ERROR(fragment.Checkpoint());
  }
}

Outbox::Outbox(Channel& channel, size_t width, size_t batch_rows)
    : channel_(channel),
      batch_rows_(batch_rows),
      scattered_(channel.receiver_count(), Batch(width)),
      broadcast_(width) {}

// A counting sort that goes by runs, since neighbouring rows often go the same way.
void Outbox::OrderByReceiver(std::span<const uint32_t> receivers) {
  constexpr size_t kRun = 16;
  const auto for_each_run = [&](auto take) {
    for (size_t row = 0; row < receivers.size(); row += kRun) {
      const auto some = receivers.subspan(row, std::min(kRun, receivers.size() - row));
      uint32_t differences = 0;
      for (const uint32_t receiver : some) differences |= receiver ^ some[0];
      if (differences == 0) {
        take(some[0], row, some.size());
      } else {
        for (size_t i = 0; i < some.size(); ++i) take(some[i], row + i, 1);
      }
    }
  };
  starts_.assign(scattered_.size() + 2, 0);
  for_each_run([&](uint32_t receiver, size_t, size_t count) { starts_[receiver + 2] += count; });
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  ordered_.resize(receivers.size());
  for_each_run([&](uint32_t receiver, size_t row, size_t count) {
    std::iota(&ordered_[starts_[receiver + 1]], &ordered_[starts_[receiver + 1]] + count, row);
    starts_[receiver + 1] += count;
  });
}

absl::Status Outbox::Scatter(const Batch& batch, std::span<const uint32_t> receivers) {
  OrderByReceiver(receivers.first(batch.rows));
  for (size_t receiver = 0; receiver < scattered_.size(); ++receiver) {
    const std::span rows(ordered_.data() + starts_[receiver],
                         ordered_.data() + starts_[receiver + 1]);
    if (rows.empty()) continue;
    Batch& pending = scattered_[receiver];
    if (rows.size() == batch.rows) {
      pending.Append(batch);
    } else {
      pending.Append(batch, rows);
    }
    if (pending.rows >= batch_rows_) RETURN_IF_ERROR(SendTo(receiver, pending, false));
  }
  return absl::OkStatus();
}

absl::Status Outbox::Broadcast(Batch& batch) {
  if (broadcast_.rows == 0) {
    std::swap(broadcast_, batch);
  } else {
    broadcast_.Append(batch);
  }
  return broadcast_.rows >= batch_rows_ ? SendToAll(false) : absl::OkStatus();
}

absl::Status Outbox::SendPending(bool last) {
  if (broadcast_.rows > 0) {
    const bool scattering = std::ranges::any_of(scattered_, &Batch::rows);
    RETURN_IF_ERROR(SendToAll(last && !scattering));
    if (!scattering) return absl::OkStatus();
  }
  for (size_t receiver = 0; receiver < scattered_.size(); ++receiver) {
    Batch& pending = scattered_[receiver];
    if (pending.rows > 0 || last) RETURN_IF_ERROR(SendTo(receiver, pending, last));
  }
  return absl::OkStatus();
}

absl::Status Outbox::SendTo(size_t receiver, Batch& batch, bool last) {
  const size_t rows = batch.rows;
  if (rows == 0) return channel_.Send(receiver, std::string(), 0, last);
  if (channel_.IsLocal(receiver)) {
    Batch next(batch.columns.size());
    if (!last) ReserveLike(batch, next);
    return channel_.Send(receiver, std::exchange(batch, std::move(next)), rows, last);
  }
  std::string bytes = EncodeBatch(batch);
  batch.Clear();
  return channel_.Send(receiver, std::move(bytes), rows, last);
}

absl::Status Outbox::SendToAll(bool last) {
  if (scattered_.size() == 1) return SendTo(0, broadcast_, last);
  const std::string bytes = EncodeBatch(broadcast_);
  const size_t rows = broadcast_.rows;
  broadcast_.Clear();
  for (size_t receiver = 0; receiver < scattered_.size(); ++receiver) {
    RETURN_IF_ERROR(channel_.Send(receiver, bytes, rows, last));
  }
  return absl::OkStatus();
}

}  // namespace atl
