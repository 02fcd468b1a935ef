#pragma once

#include "absl/status/status.h"
#include "common/rdf/read/document.h"
#include "common/rdf/write/result_sink.h"

namespace atl {

// Each streams one document of solutions or a boolean to `sink`, from Begin to End. Blank node
// labels pass through as they are. A malformed or cut-off document is InvalidArgument; a failure of
// `bytes` or `sink` is returned as it is.

// https://www.w3.org/TR/sparql11-results-json/
absl::Status ReadJsonResults(ByteSource& bytes, ResultSink& sink);

// https://www.w3.org/TR/rdf-sparql-XMLres/
absl::Status ReadXmlResults(ByteSource& bytes, ResultSink& sink);

}  // namespace atl
