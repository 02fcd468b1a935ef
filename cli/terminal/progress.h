#pragma once

#include <cstddef>
#include <cstdint>
#include <mutex>
#include <optional>
#include <string>
#include <thread>

#include "absl/synchronization/notification.h"
#include "absl/time/clock.h"
#include "master/service/service.h"

namespace atl::cli {

struct ProgressState {
  LoadProgress load;
  uint64_t bytes = 0;                   // Read from the files so far.
  std::optional<uint64_t> total_bytes;  // Unknown for a pipe.
  absl::Duration in_phase;
};

// A line that is narrower than `columns`:
//
//   Reading   [#######---------]  45%  5.7M statements  2.1M/s  3.3 s left
std::string ProgressLine(const ProgressState& state, size_t columns);

// Keeps a ProgressLine on standard error while it lives, if that is a terminal. Thread-safe.
class ProgressBar {
 public:
  explicit ProgressBar(std::optional<uint64_t> total_bytes);
  ~ProgressBar();
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;

  void AddBytes(size_t count);
  void Report(const LoadProgress& progress);

 private:
  void Draw();

  std::mutex mutex_;
  ProgressState state_;                   // Guarded by mutex_.
  absl::Time phase_start_ = absl::Now();  // Guarded by mutex_.
  absl::Notification done_;
  std::thread thread_;
};

}  // namespace atl::cli
