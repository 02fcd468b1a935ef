#pragma once

#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "absl/time/time.h"
#include "common/base/threads/cancellation.h"
#include "common/rdf/write/result_sink.h"

namespace atl {

// Sends a SELECT query to the SPARQL endpoint at an http or https `url`, and streams its solutions
// to `sink`. It follows no redirect and uses no proxy. Any fault of the endpoint, a cut-off answer
// or the timeout included, is Aborted. Blocks its thread, and polls `cancellation`.
absl::Status QueryEndpoint(const std::string& url, std::string_view query, absl::Duration timeout,
                           const Cancellation& cancellation, ResultSink& sink);

}  // namespace atl
