#pragma once

#include <optional>
#include <string_view>

#include "absl/status/statusor.h"
#include "common/rdf/read/reader.h"
#include "common/rdf/read/text/parallel_read.h"

namespace atl {

// Decides how to read a document of the N-Triples family, from its declared format, if any, and the
// start of its text. When faults are skipped, it fails if that start is mostly in another format.
// The result points into `info`.
absl::StatusOr<TextDocument> DescribeText(const DocumentInfo& info, std::optional<RdfFormat> format,
                                          std::string_view head, const ReadOptions& options);

// The text past the spaces and comments that it starts with.
std::string_view FromFirstStatement(std::string_view text);

// Whether the start of a text shows it to be an archive or RDF, in any format.
bool HeadLooksLikeRdf(std::string_view head);

}  // namespace atl
