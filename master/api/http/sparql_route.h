#pragma once

#include <cstddef>
#include <string>

#include "absl/status/status.h"
#include "master/api/http/transport/exchange.h"
#include "master/service/service.h"

namespace atl {

// Answers GET, HEAD or POST by the SPARQL 1.1 Protocol (https://www.w3.org/TR/sparql11-protocol/).
// `endpoint` is this route's own IRI, and the base of queries that give none.
absl::Status ServeSparql(Exchange& exchange, Service& service, const std::string& endpoint,
                         size_t max_body_bytes);

}  // namespace atl
