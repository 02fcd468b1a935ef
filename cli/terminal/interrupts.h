#pragma once

#include <filesystem>
#include <memory>
#include <mutex>
#include <thread>

#include "absl/status/status.h"
#include "absl/time/time.h"
#include "common/base/threads/cancellation.h"

namespace atl::cli {

// Turns SIGINT, SIGTERM and SIGHUP into a cancellation, and SIGPIPE and SIGXFSZ into a failed
// write. A process has one, made before its other threads. If the process is still there a grace
// period after the signal, it is ended with status 1, which a store survives as it does a kill.
class Interrupts {
 public:
  Interrupts();
  ~Interrupts();
  Interrupts(const Interrupts&) = delete;
  Interrupts& operator=(const Interrupts&) = delete;

  // Valid until Resume.
  Cancellation& cancellation() { return *cancellation_; }

  // The cancellation's status, which takes account of every signal sent so far. Ctrl-C also ends a
  // program that feeds us, and the end of its output must not pass for the end of the data.
  absl::Status Check();

  void WaitForSignal();

  // Whether a signal other than Ctrl-C has come.
  bool terminating();

  // Carries on after Ctrl-C, or after a request, with a new cancellation. Fails if the process was
  // asked to end.
  absl::Status Resume();

  void SetGrace(absl::Duration grace);
  void RemoveOnForcedExit(const std::filesystem::path& path);

 private:
  void Listen();
  void TakeSignals();

  int signals_ = -1;
  int wake_ = -1;
  std::mutex mutex_;  // Guards what follows.
  std::unique_ptr<Cancellation> cancellation_ = std::make_unique<Cancellation>();
  bool terminating_ = false;
  absl::Time signalled_at_ = absl::InfiniteFuture();
  absl::Duration grace_ = absl::Seconds(10);
  std::filesystem::path leftover_;
  std::thread thread_;
};

}  // namespace atl::cli
