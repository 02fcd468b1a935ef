#pragma once

#include <atomic>
#include <cstdint>

namespace atl {

// What the queries that have ended did on one node, since it started.
struct WorkTotals {
  std::atomic<uint64_t> queries = 0;

  // To other nodes.
  std::atomic<uint64_t> sent_rows = 0;
  std::atomic<uint64_t> sent_bytes = 0;
};

}  // namespace atl
