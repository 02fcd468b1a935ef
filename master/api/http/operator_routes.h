#pragma once

#include <string_view>

#include "master/api/http/route.h"

// The routes under /api, and /metrics. docs/monitoring.md describes them.
namespace atl {

absl::Status ServeStatus(Exchange& exchange, Service& service);
absl::Status ServeActivity(Exchange& exchange, Service& service);
absl::Status ServeCancel(Exchange& exchange, std::string_view id, const RouteContext& context);
absl::Status ServePrefixes(Exchange& exchange, Service& service);
absl::Status ServeBackup(Exchange& exchange, Service& service);
absl::Status ServeMetrics(Exchange& exchange, Service& service);

}  // namespace atl
