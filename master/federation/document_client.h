#pragma once

#include <span>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/time/time.h"
#include "common/base/threads/cancellation.h"
#include "common/rdf/read/document.h"

namespace atl {

using DocumentReader = absl::FunctionRef<absl::Status(const DocumentInfo&, ByteSource&)>;

// Fetches the document of a LOAD over http or https, and streams it to `read` on this thread. An
// IRI outside the `allowed` URL prefixes is PermissionDenied, and so is a redirect to one. A fault
// of the server, a cut-off answer or a silence of `patience` included, is Aborted.
absl::Status FetchDocument(const std::string& iri, std::span<const std::string> allowed,
                           absl::Duration patience, const Cancellation& cancellation,
                           DocumentReader read);

}  // namespace atl
