#pragma once

#include <condition_variable>
#include <deque>
#include <map>
#include <mutex>
#include <string>
#include <thread>

#include "absl/time/time.h"
#include "common/base/threads/cancellation.h"
#include "common/net/tls/credentials.h"

namespace atl {

// Diagnoses other nodes on a thread of its own, for callers that must not block. Nodes dial again
// and again, so an answer that comes too late for one failure serves the next. Thread-safe.
class TlsDiagnosisCache {
 public:
  // `credentials` must outlive it.
  explicit TlsDiagnosisCache(const TlsCredentials& credentials) : credentials_(credentials) {}
  ~TlsDiagnosisCache();

  // What DiagnoseTls last said of `address`, which is asked again if that was a while ago.
  std::string Recall(const std::string& address);

  // Call it when a connection to `address` has succeeded.
  void Forget(const std::string& address);

 private:
  struct Entry {
    std::string diagnosis;
    absl::Time due = absl::InfinitePast();
  };

  void Work();

  const TlsCredentials& credentials_;
  Cancellation stopping_;

  std::mutex mutex_;  // Guards the rest.
  std::condition_variable changed_;
  std::map<std::string, Entry> entries_;
  std::deque<std::string> waiting_;
  std::thread thread_;  // Started by the first failure.
};

}  // namespace atl
