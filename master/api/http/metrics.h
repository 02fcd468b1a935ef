#pragma once

#include <string>

#include "master/service/service.h"

namespace atl {

// In Prometheus's text format: https://prometheus.io/docs/instrumenting/exposition_formats/
std::string MetricsText(const StoreStatus& status, const TotalsByKind& totals);

}  // namespace atl
