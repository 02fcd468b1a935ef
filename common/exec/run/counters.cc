#include "common/exec/run/counters.h"

#include <algorithm>

#include "common/base/bytes.h"

namespace atl {

void OperatorCounters::Add(const OperatorCounters& other) {
  if (!other.ran()) return;
  rows += other.rows;
  batches += other.batches;
  work += other.work;
  idle += other.idle;
  start = ran() ? std::min(start, other.start) : other.start;
  end = std::max(end, other.end);
}

void PeerCounters::Add(const PeerCounters& other) {
  sent_batches += other.sent_batches;
  sent_rows += other.sent_rows;
  sent_bytes += other.sent_bytes;
  received_rows += other.received_rows;
}

std::string EncodeCounters(const QueryCounters& counters) {
  std::string bytes;
  PutVarint(counters.operators.size(), bytes);
  PutVarint(counters.peers.size(), bytes);
  for (const OperatorCounters& counted : counters.operators) {
    PutVarint(counted.rows, bytes);
    PutVarint(counted.batches, bytes);
    for (const auto time : {counted.work, counted.idle, counted.start, counted.end})
      PutVarint(time.count(), bytes);
  }
  for (const PeerCounters& peer : counters.peers) {
    for (const auto count :
         {peer.sent_batches, peer.sent_rows, peer.sent_bytes, peer.received_rows})
      PutVarint(count, bytes);
  }
  return bytes;
}

absl::StatusOr<QueryCounters> DecodeCounters(std::string_view bytes) {
  ByteReader in(bytes);
  QueryCounters counters;
  counters.operators.resize(std::min<uint64_t>(in.Varint(), bytes.size()));
  counters.peers.resize(std::min<uint64_t>(in.Varint(), bytes.size()));
  const auto time = [&] { return std::chrono::nanoseconds(in.Varint()); };
  for (OperatorCounters& counted : counters.operators)
    counted = {in.Varint(), in.Varint(), time(), time(), time(), time()};
  for (PeerCounters& peer : counters.peers)
    peer = {in.Varint(), in.Varint(), in.Varint(), in.Varint()};
  if (!in.ok()) return absl::InternalError("a query's counters arrived damaged");
  return counters;
}

}  // namespace atl
