#pragma once

#include "cli/compare/comparison.h"

namespace atl::cli {

// Reads files of SPARQL, and the .rq and .sparql files below folders, in order. A query is named by
// its file's stem or, if two share one, its path. `files` gives the base and the encoding.
absl::StatusOr<std::vector<NamedQuery>> ReadQueries(const std::vector<std::string>& paths,
                                                    const DocumentInfo& files,
                                                    const Cancellation& cancellation);

}  // namespace atl::cli
