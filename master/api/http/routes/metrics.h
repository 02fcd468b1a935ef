#pragma once

#include <string>

#include "master/api/guard/guard.h"
#include "master/service/service.h"

namespace atl {

// In Prometheus's text format: https://prometheus.io/docs/instrumenting/exposition_formats/
std::string MetricsText(const StoreStatus& status, const TotalsByKind& totals, const Guard& guard);

}  // namespace atl
