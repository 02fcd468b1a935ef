#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace atl {

struct OperatorCounters {
  uint64_t rows = 0;
  uint64_t batches = 0;
  std::chrono::nanoseconds work{};
  std::chrono::nanoseconds idle{};

  // From the query's start on this part. Both are 0 if the operator never ran.
  std::chrono::nanoseconds start{};
  std::chrono::nanoseconds end{};

  bool ran() const { return end.count() != 0; }
  void Add(const OperatorCounters& other);
};

// The batches between this part and one other.
struct PeerCounters {
  uint64_t sent_batches = 0;
  uint64_t sent_rows = 0;
  uint64_t sent_bytes = 0;
  uint64_t received_rows = 0;

  void Add(const PeerCounters& other);
};

// What a query did on one part.
struct QueryCounters {
  std::vector<OperatorCounters> operators;  // For each node of the plan, then the root's reader.
  std::vector<PeerCounters> peers;          // For each shard, then the master.
};

// The number of operators and of peers, then their fields in turn, all as varints.
std::string EncodeCounters(const QueryCounters& counters);
absl::StatusOr<QueryCounters> DecodeCounters(std::string_view bytes);

}  // namespace atl
