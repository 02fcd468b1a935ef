#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <vector>

#include "common/exec/run/execution.h"

namespace atl {

class Session;

// The queries that are running in one session. The master starts queries in the order of their IDs,
// so a frame for an unknown query is early if its ID is above the last one started, and else late.
// Thread-safe.
class QueryRunner {
 public:
  explicit QueryRunner(Workspace& workspace) : workspace_(workspace) {}

  void Start(const std::shared_ptr<Session>& session, const Frame& start);

  // Takes a frame of an exchange. False if its sender should be sent kClose.
  bool Deliver(Frame frame);

  void Cancel(uint64_t query);
  void CancelAll();

  size_t CountRunning();

  // As LinkHandler's hint.
  bool ExpectsMaster();
  bool ExpectsPeers();

 private:
  class SlaveExecution;

  absl::StatusOr<std::shared_ptr<Execution>> Create(const std::shared_ptr<Session>& session,
                                                    const Frame& start);
  void Forget(uint64_t query);

  Workspace& workspace_;
  std::mutex mutex_;  // Guards the rest.
  uint64_t last_started_ = 0;
  std::map<uint64_t, std::shared_ptr<Execution>> running_;
  std::map<uint64_t, std::vector<Frame>> early_;
};

}  // namespace atl
