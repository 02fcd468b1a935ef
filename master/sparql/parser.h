#pragma once

#include <string_view>

#include "absl/status/statusor.h"
#include "master/sparql/algebra.h"

namespace atl::sparql {

// Translates a SPARQL 1.1 query to its algebra. `base` may be empty. Bad syntax and a query past a
// limit are InvalidArgument, with the line, the column and a caret. The deepest query that limits.h
// allows needs about 3 MB of stack in an optimised build.
absl::StatusOr<Query> ParseQuery(std::string_view text, std::string_view base = {});

}  // namespace atl::sparql
