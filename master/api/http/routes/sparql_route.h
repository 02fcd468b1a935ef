#pragma once

#include "absl/status/status.h"
#include "master/api/http/routes/route.h"

namespace atl {

// Answers GET, HEAD or POST by the SPARQL 1.1 Protocol (https://www.w3.org/TR/sparql11-protocol/).
// The route's own URL is the base of a text that gives none.
absl::Status ServeSparql(HttpExchange& exchange, const RouteContext& context);

}  // namespace atl
