#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>

#include "absl/status/statusor.h"

namespace atl {

enum class RdfFormat { kNTriples, kTurtle, kNQuads, kTriG, kRdfXml };

class ByteSource {
 public:
  virtual ~ByteSource() = default;

  // Blocks until it can give at least one byte. Returns 0 at the end.
  virtual absl::StatusOr<size_t> Read(char* buffer, size_t capacity) = 0;
};

// What is known of a document before its bytes, which may be compressed.
struct DocumentInfo {
  std::string name;                 // For messages, and its extension hints at the format.
  std::optional<RdfFormat> format;  // Else found from the name and the content.
  std::string base;                 // The user's base IRI, for every format. May be empty.
  std::string location;  // The document's own IRI: the base of last resort, where a format has one.
  std::string encoding;  // Empty for UTF-8, or what a byte-order mark says.
};

struct SkippedStatement {
  std::string problem;  // "name:line:column: cause", on one line.
  std::string text;     // As the document has it, and so perhaps not UTF-8. A long one is cut.
};

// Called from any thread, one call at a time, in the document's order. Its failure stops the read.
using SkipHandler = std::function<absl::Status(const SkippedStatement&)>;

}  // namespace atl
