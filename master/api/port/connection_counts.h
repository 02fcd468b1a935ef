#pragma once

#include <atomic>
#include <cstdint>

namespace atl {

// What a port tells the metrics.
struct ConnectionCounts {
  std::atomic<uint64_t> open = 0;
  std::atomic<uint64_t> limit = 0;
  std::atomic<uint64_t> refused = 0;
};

}  // namespace atl
