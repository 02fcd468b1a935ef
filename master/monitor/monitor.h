#pragma once

#include <atomic>
#include <chrono>
#include <list>
#include <mutex>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/threads/cancellation.h"
#include "master/monitor/request_log.h"

namespace atl {

// Knows the requests that run on a master and the last that have ended, and counts and logs them
// all. Thread-safe.
class Monitor {
 public:
  static constexpr size_t kRecentRequests = 200;

  // A request is listed from when this is made. Call End, once, before it is destroyed.
  class Request {
   public:
    // `text` must outlive it.
    Request(Monitor& monitor, RequestKind kind, std::string_view text, const Tracking& tracking,
            Cancellation& cancellation);
    Request(const Request&) = delete;
    Request& operator=(const Request&) = delete;

    RequestId id() const { return id_; }

    // These may be called from any thread, each one call at a time.
    void SetRows(uint64_t rows) { rows_.store(rows, std::memory_order_relaxed); }
    void AddToText(std::string_view item);

    void End(const absl::Status& outcome);

   private:
    friend class Monitor;

    RequestRecord Record() const;

    Monitor& monitor_;
    const RequestKind kind_;
    const bool quiet_;
    const std::string caller_;
    Cancellation& cancellation_;
    const absl::Time started_;
    const std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
    RequestId id_ = 0;
    std::list<Request*>::iterator place_;
    std::string_view text_;  // These two change under the monitor's mutex.
    std::string own_text_;
    std::atomic<uint64_t> rows_ = 0;
  };

  // `epoch` counts the master's starts, so that an ID from before a restart names nothing.
  Monitor(uint64_t epoch, RequestLogOptions log);

  Activity List() const;
  TotalsByKind Totals() const;
  size_t CountRunning() const;
  absl::Status Cancel(RequestId id);

 private:
  const RequestLog log_;

  mutable std::mutex mutex_;  // Guards the rest.
  RequestId last_id_;
  std::list<Request*> running_;                         // The last to start is first.
  std::vector<RequestRecord> recent_{kRecentRequests};  // A ring, whose unused places have ID 0.
  size_t oldest_ = 0;
  TotalsByKind totals_;
};

}  // namespace atl
