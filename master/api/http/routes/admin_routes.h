#pragma once

#include <string_view>

#include "master/api/http/routes/route.h"

// The routes under /api, /health and /metrics. docs/monitoring.md describes them.
namespace atl {

inline constexpr std::string_view kRequestsPath = "/api/activity/";

absl::Status ServeHealth(HttpExchange& exchange, const RouteContext& context);
absl::Status ServeSession(HttpExchange& exchange, const RouteContext& context);
absl::Status ServeStatus(HttpExchange& exchange, const RouteContext& context);
absl::Status ServeActivity(HttpExchange& exchange, const RouteContext& context);
absl::Status ServeCancel(HttpExchange& exchange, const RouteContext& context);
absl::Status ServeSpareSpace(HttpExchange& exchange, const RouteContext& context);
absl::Status ServePrefixes(HttpExchange& exchange, const RouteContext& context);
absl::Status ServeBackup(HttpExchange& exchange, const RouteContext& context);
absl::Status ServeBackupTicket(HttpExchange& exchange, const RouteContext& context);
absl::Status ServeMetrics(HttpExchange& exchange, const RouteContext& context);

}  // namespace atl
