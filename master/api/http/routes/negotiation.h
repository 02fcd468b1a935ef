#pragma once

#include <string_view>

#include "absl/status/statusor.h"
#include "common/rdf/write/result_writer.h"

namespace atl {

struct Representation {
  std::string_view media_type;
  ResultFormat format;
};

// The best answer to an Accept header, which may be empty (RFC 9110, 12.5.1). Between equal
// qualities a named type beats a wildcard, and then the client's order decides. JSON, Turtle and
// N-Quads are the defaults. Fails with 406, and lists what there is.
absl::StatusOr<Representation> Negotiate(std::string_view accept, ResultKind kind);

// Whether the header puts JSON, as such or as a SPARQL result, before plain text.
bool PrefersJsonToText(std::string_view accept);

}  // namespace atl
