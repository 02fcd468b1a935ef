#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <thread>

#include "absl/synchronization/notification.h"
#include "absl/time/clock.h"
#include "master/service/service.h"

namespace atl::cli {

// Keeps a line on standard error while it lives, if that is a terminal.
class StatusLine {
 public:
  // Called from another thread. Its text must be narrower than `columns`.
  using Text = std::function<std::string(size_t columns)>;

  explicit StatusLine(Text text, absl::Duration delay = absl::ZeroDuration());
  ~StatusLine();
  StatusLine(const StatusLine&) = delete;
  StatusLine& operator=(const StatusLine&) = delete;

 private:
  absl::Notification done_;
  std::thread thread_;
};

// For work that reports no progress: after a moment, it shows `activity` and the time so far.
StatusLine ShowWaiting(std::string activity);

struct ProgressState {
  LoadProgress load;
  uint64_t bytes = 0;                   // Read from the files so far.
  std::optional<uint64_t> total_bytes;  // Unknown for a pipe.
  absl::Duration in_phase;
  std::string_view activity = "Reading";     // The first phase's name.
  std::optional<uint64_t> total_statements;  // If known, it measures that phase in place of bytes.
};

// A line that is narrower than `columns`:
//
//   Reading   [#######---------]  45%  5.7M statements  2.1M/s  3.3 s left
std::string ProgressLine(const ProgressState& state, size_t columns);

// A StatusLine that shows a ProgressLine. Thread-safe.
class ProgressBar {
 public:
  explicit ProgressBar(const ProgressState& start);
  explicit ProgressBar(std::optional<uint64_t> total_bytes)
      : ProgressBar(ProgressState{.total_bytes = total_bytes}) {}

  void AddBytes(size_t count);
  void Report(const LoadProgress& progress);

 private:
  ProgressState Now();

  std::mutex mutex_;
  ProgressState state_;                   // Guarded by mutex_.
  absl::Time phase_start_ = absl::Now();  // Guarded by mutex_.
  StatusLine line_;
};

}  // namespace atl::cli
