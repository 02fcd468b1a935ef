#pragma once

#include <utility>

#include "absl/status/status.h"
#include "master/master_options.h"
#include "master/service/activity.h"

namespace atl {

// Writes the line that a request's end deserves, if any. Thread-safe.
class RequestLog {
 public:
  explicit RequestLog(RequestLogOptions options) : options_(std::move(options)) {}

  // Makes the file for slow requests, if there is to be one.
  static absl::Status CheckWritable(const RequestLogOptions& options);

  bool IsSlow(const RequestRecord& request) const;
  void Write(const RequestRecord& request) const;

 private:
  const RequestLogOptions options_;
};

}  // namespace atl
