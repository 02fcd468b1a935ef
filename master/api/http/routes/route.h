#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "absl/time/time.h"
#include "common/base/status.h"
#include "master/api/guard/caller.h"
#include "master/api/http/transport/http_exchange.h"

namespace atl {

struct BodyLimits {
  size_t max_bytes = 0;            // For a body that is held in memory.
  absl::Duration upload_patience;  // For one that is streamed: see Upload::Load.
};

// What the router hands to a route with each request.
struct RouteContext {
  Guard& guard;
  Caller& service;
  std::string url;  // As the client addressed it, without the parameters.
  BodyLimits limits;

  // Whether the page behind the request may write. A route returns its failure in place of any
  // write.
  absl::Status write_permission;
};

// Tells the client the ID of the request that it is given to.
inline Tracking TrackingFor(HttpExchange& exchange) {
  return {.on_start = [&exchange](RequestId id) { exchange.AddHeader("Atoll-Query-Id", Cat(id)); }};
}

inline absl::Status AnswerWithJson(HttpExchange& exchange, std::string_view json) {
  exchange.SetContentType("application/json");
  exchange.AddHeader("Cache-Control", "no-store");
  return exchange.Finish(json);
}

// Answers a committed write, with its counts.
inline absl::Status Acknowledge(HttpExchange& exchange, uint64_t added, uint64_t removed,
                                HttpStatus status = HttpStatus::kNoContent,
                                std::string_view text = "",
                                std::string_view media_type = "text/plain") {
  exchange.SetStatus(status);
  exchange.AddHeader("Atoll-Added", Cat(added));
  exchange.AddHeader("Atoll-Removed", Cat(removed));
  if (!text.empty()) exchange.SetContentType(media_type);
  return exchange.Finish(text);
}

}  // namespace atl
