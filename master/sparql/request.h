#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "common/base/status.h"
#include "master/sparql/grammar/context.h"
#include "master/sparql/text/source.h"

namespace atl::sparql {

// Checks the size and the encoding of a query or an update, as `kind` calls it, and runs the
// grammar's top production on it. What that gives must not point into the text.
template <typename Request>
absl::StatusOr<Request> ParseRequest(std::string_view text, std::string_view base,
                                     std::string_view kind, size_t most_bytes,
                                     absl::StatusOr<Request> (*production)(Context&)) {
  if (text.size() > most_bytes) {
    return absl::InvalidArgumentError(
        Cat("the ", kind, " is longer than the limit of ", most_bytes >> 20, " MiB"));
  }
  ASSIGN_OR_RETURN(text, CheckEncoding(text));
  Context context(text, base);
  absl::StatusOr<Request> request = production(context);
  if (request.ok() || !context.tokens.StoppedAtCodePointEscape()) return request;

  // SPARQL 1.1 allows \u anywhere. Outside strings and IRIs it is rare enough to cost a second try.
  const std::string decoded = DecodeCodePointEscapes(text);
  Context decoded_context(decoded, base);
  return production(decoded_context);
}

}  // namespace atl::sparql
