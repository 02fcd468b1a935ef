#include "common/net/link.h"

#include "common/base/status.h"

namespace atl {

absl::StatusOr<std::string> PendingReply::Wait() {
  RETURN_IF_ERROR(completion_.Wait());
  return std::move(body_);
}

std::shared_ptr<PendingReply> Link::Call(FrameKind kind, std::string body) {
  auto reply = std::make_shared<PendingReply>();
  Frame frame{.kind = kind, .body = std::move(body)};
  {
    const std::lock_guard lock(mutex_);
    if (closed_) {
      reply->completion_.Finish(reason_);
      return reply;
    }
    frame.id = next_call_++;
    pending_[frame.id] = reply;
  }
  Send(std::move(frame));
  return reply;
}

void Link::Reply(uint64_t call, absl::StatusOr<std::string> answer) {
  if (answer.ok()) return Send({.kind = FrameKind::kReply, .id = call, .body = *std::move(answer)});
  Send({.kind = FrameKind::kRefusal, .id = call, .body = EncodeStatus(answer.status())});
}

void Link::Receive(Frame frame) {
  if (closed_) return;
  if (frame.kind != FrameKind::kReply && frame.kind != FrameKind::kRefusal) {
    return handler_.OnFrame(shared_from_this(), std::move(frame));
  }
  const std::lock_guard lock(mutex_);
  const auto call = pending_.extract(frame.id);
  if (!call) return;
  PendingReply& reply = *call.mapped();
  reply.body_ = std::move(frame.body);
  reply.completion_.Finish(frame.kind == FrameKind::kReply ? absl::OkStatus()
                                                           : DecodeStatus(reply.body_));
}

bool Link::IsExpected() {
  {
    const std::lock_guard lock(mutex_);
    if (closed_ || !pending_.empty()) return true;
  }
  return handler_.Expects(*this);
}

void Link::Finish(const absl::Status& reason) {
  {
    const std::lock_guard lock(mutex_);
    if (closed_) return;
    reason_ = reason;
    closed_ = true;
    for (const auto& [call, reply] : pending_) reply->completion_.Finish(reason);
    pending_.clear();
  }
  handler_.OnClosed(shared_from_this(), reason);
}

}  // namespace atl
