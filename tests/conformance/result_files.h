#pragma once

#include <filesystem>

#include "absl/status/statusor.h"
#include "tests/answers/answer.h"
#include "tests/answers/upload.h"

namespace atl::test {

// Reads an expected result of the W3C suites: XML, JSON, CSV or TSV results, a graph, or a graph
// that describes a result set. CSV keeps no more of a term than its text, and whether it is blank.
absl::StatusOr<Answer> ReadResultFile(const std::filesystem::path& path);

// If `path` is a JSON, CSV or TSV file, what is read back once the product has written `answer` in
// that format. Else `answer`.
absl::StatusOr<Answer> ThroughFormatOf(const std::filesystem::path& path, Answer answer);

// The triples of a document, each once.
absl::StatusOr<Answer> ReadGraph(const TextDocument& document);

}  // namespace atl::test
