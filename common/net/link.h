#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <string>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "common/base/threads/scheduler.h"
#include "common/net/frame.h"

namespace atl {

class Link;

// Takes what arrives on a node's links. Calls come on any thread, even inside the other node's
// Send, so they must not block, and no lock that they take may be held while sending.
class LinkHandler {
 public:
  virtual ~LinkHandler() = default;
  virtual void OnFrame(const std::shared_ptr<Link>& link, Frame frame) = 0;
  virtual void OnClosed(const std::shared_ptr<Link>& link, const absl::Status& reason) = 0;

  // A hint. If it is false, the link's next frames may wait for a few milliseconds, or until this
  // node sends on it.
  virtual bool Expects(const Link& /*link*/) { return true; }
};

// The answer to a call, yet to come.
class PendingReply {
 public:
  // Fails with the other node's refusal, or with Unavailable if the link closes. Call it once.
  absl::StatusOr<std::string> Wait();

  // For plain threads.
  bool ArrivesWithin(std::chrono::milliseconds patience) {
    return completion_.FinishesWithin(patience);
  }

 private:
  friend class Link;

  Completion completion_;
  std::string body_;
};

// One end of an ordered stream of frames between two nodes. Thread-safe. Sending never blocks:
// credits and replies bound what is in flight. A frame for a closed link is dropped.
class Link : public std::enable_shared_from_this<Link> {
 public:
  explicit Link(LinkHandler& handler) : handler_(handler) {}
  virtual ~Link() = default;

  // Takes a place in the order of frames. It leaves by the next Flush at the latest.
  virtual void Queue(Frame frame) = 0;
  virtual void Flush() = 0;

  // Both ends get OnClosed soon.
  virtual void Close() = 0;

  void Send(Frame frame) {
    Queue(std::move(frame));
    Flush();
  }

  std::shared_ptr<PendingReply> Call(FrameKind kind, std::string body);
  void Reply(uint64_t call, absl::StatusOr<std::string> answer);

  bool closed() const { return closed_; }

 protected:
  // For transports.
  void Receive(Frame frame);
  void Finish(const absl::Status& reason);
  bool IsExpected();

 private:
  LinkHandler& handler_;
  std::atomic<bool> closed_ = false;
  std::mutex mutex_;  // Guards the rest.
  absl::Status reason_;
  uint64_t next_call_ = 0;
  absl::flat_hash_map<uint64_t, std::shared_ptr<PendingReply>> pending_;
};

}  // namespace atl
