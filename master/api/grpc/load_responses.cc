#include "master/api/grpc/load_responses.h"

#include "common/base/status.h"
#include "master/api/grpc/call_watcher.h"
#include "master/api/grpc/messages/messages.h"

namespace atl::api {
namespace {

constexpr auto kProgressInterval = std::chrono::milliseconds(100);
constexpr size_t kSkippedMessageBytes = 64 << 10;

}  // namespace

void LoadResponses::Progress(const LoadProgress& progress) {
  const absl::MutexLock lock(&mutex_);
  if (progress.phase == phase_ && Clock::now() < progress_due_) return;
  phase_ = progress.phase;
  progress_due_ = Clock::now() + kProgressInterval;
  v1::LoadResponse response;
  *response.mutable_progress() = ToMessage(progress);
  Send(response).IgnoreError();  // The call's cancellation tells the load.
}

absl::Status LoadResponses::Skipped(const SkippedStatement& statement) {
  const absl::MutexLock lock(&mutex_);
  v1::SkippedStatement& entry = *skipped_.mutable_skipped()->add_statements();
  entry.set_problem(statement.problem);
  entry.set_text(statement.text);
  skipped_bytes_ += entry.ByteSizeLong();
  return skipped_bytes_ < kSkippedMessageBytes ? absl::OkStatus() : SendSkipped();
}

absl::Status LoadResponses::Barrier() {
  const absl::MutexLock lock(&mutex_);
  v1::LoadResponse response;
  response.mutable_barrier();
  return Send(response);
}

absl::Status LoadResponses::Finish(const absl::StatusOr<LoadSummary>& summary) {
  const absl::MutexLock lock(&mutex_);
  if (!summary.ok()) {
    SendSkipped().IgnoreError();
    return summary.status();
  }
  v1::LoadResponse response;
  *response.mutable_summary() = ToMessage(*summary);
  return Send(response);
}

absl::Status LoadResponses::SendSkipped() {
  if (!skipped_.has_skipped()) return absl::OkStatus();
  const bool sent = send_(skipped_);
  skipped_.Clear();
  skipped_bytes_ = 0;
  return sent ? absl::OkStatus() : ClientLeft();
}

absl::Status LoadResponses::Send(const v1::LoadResponse& response) {
  RETURN_IF_ERROR(SendSkipped());
  return send_(response) ? absl::OkStatus() : ClientLeft();
}

}  // namespace atl::api
