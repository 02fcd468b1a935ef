#pragma once

#include <chrono>
#include <memory>
#include <string_view>

#include "absl/status/status.h"
#include "common/rdf/write/result_writer.h"
#include "master/api/http/transport/http_exchange.h"

namespace atl {

// Sends a result as the response, in the format that the client accepts.
class ResultResponse final : public ResultSink, private ByteSink {
 public:
  explicit ResultResponse(HttpExchange& exchange) : exchange_(exchange) {}

  absl::Status Begin(const ResultHeader& header) override;
  absl::Status Rows(const ResultRows& rows) override { return Keep(writer_->Rows(rows)); }
  absl::Status Boolean(bool value) override { return Keep(writer_->Boolean(value)); }
  absl::Status Flush() override;
  absl::Status End() override { return Keep(writer_->End()); }

  // What to answer once the service has returned `status`. This sink's own first failure comes
  // before it, since an HTTP status may not survive a trip through the query.
  absl::Status Outcome(const absl::Status& status) const { return status_.ok() ? status : status_; }

 private:
  absl::Status Write(std::string_view bytes) override { return exchange_.Write(bytes); }
  absl::Status WriteLast(std::string_view bytes) override { return exchange_.Finish(bytes); }

  absl::Status Keep(const absl::Status& status);

  HttpExchange& exchange_;
  const std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::unique_ptr<ResultSink> writer_;
  absl::Status status_;
};

}  // namespace atl
