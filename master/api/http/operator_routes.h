#pragma once

#include <string_view>

#include "master/api/http/route.h"

// The routes under /api, /health and /metrics. docs/monitoring.md describes them.
namespace atl {

inline constexpr std::string_view kRequestsPath = "/api/activity/";

absl::Status ServeHealth(Exchange& exchange, const RouteContext& context);
absl::Status ServeSession(Exchange& exchange, const RouteContext& context);
absl::Status ServeStatus(Exchange& exchange, const RouteContext& context);
absl::Status ServeActivity(Exchange& exchange, const RouteContext& context);
absl::Status ServeCancel(Exchange& exchange, const RouteContext& context);
absl::Status ServeSpareSpace(Exchange& exchange, const RouteContext& context);
absl::Status ServePrefixes(Exchange& exchange, const RouteContext& context);
absl::Status ServeBackup(Exchange& exchange, const RouteContext& context);
absl::Status ServeBackupTicket(Exchange& exchange, const RouteContext& context);
absl::Status ServeMetrics(Exchange& exchange, const RouteContext& context);

}  // namespace atl
