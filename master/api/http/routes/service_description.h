#pragma once

#include <string_view>

#include "absl/status/status.h"
#include "common/rdf/write/result_sink.h"

namespace atl {

// Gives `sink` the graph that describes the service at `endpoint`
// (https://www.w3.org/TR/sparql11-service-description/).
absl::Status DescribeService(std::string_view endpoint, ResultSink& sink);

}  // namespace atl
