#pragma once

#include <string_view>

#include "absl/status/status.h"
#include "master/api/http/routes/route.h"

namespace atl {

// A URL below this path is itself the IRI of a graph.
inline constexpr std::string_view kGraphsPath = "/store/";

// Answers GET, HEAD, PUT, POST or DELETE by the Graph Store Protocol
// (https://www.w3.org/TR/sparql11-http-rdf-update/).
absl::Status ServeStore(HttpExchange& exchange, const RouteContext& context);

}  // namespace atl
