#pragma once

#include <chrono>
#include <cstdint>
#include <filesystem>

namespace atl {

// What a node takes of its machine, and what it has done since it started.
struct NodeUsage {
  uint64_t disk_bytes = 0;  // Of its directory.
  uint64_t disk_free_bytes = 0;
  uint64_t memory_bytes = 0;        // Resident.
  uint64_t memory_limit_bytes = 0;  // Its --memory, or its share of that.
  double cpu_seconds = 0;
  uint64_t cores = 0;
  double uptime_seconds = 0;

  uint64_t running_queries = 0;
  uint64_t queries = 0;     // That have ended.
  uint64_t sent_rows = 0;   // By those, to other nodes.
  uint64_t sent_bytes = 0;  // Likewise.

  // If so, `memory_bytes` and `cpu_seconds` are those of all the nodes together.
  bool shared_process = false;
};

// Asks the system what a node uses. Thread-safe.
class UsageMeter {
 public:
  UsageMeter(std::filesystem::path directory, uint64_t memory_limit_bytes);

  // Leaves the queries' figures at 0. It walks the directory, and so may block.
  NodeUsage Read() const;

 private:
  std::filesystem::path directory_;
  uint64_t memory_limit_bytes_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace atl
