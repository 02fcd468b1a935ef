#pragma once

#include <span>
#include <string_view>

#include "absl/status/status.h"
#include "common/rdf/read/input/text_input.h"
#include "common/rdf/read/reader.h"
#include "common/rdf/read/text/chunk.h"

namespace atl {

struct TextDocument {
  std::string_view name;
  Dialect dialect;
  std::string_view base;  // May be empty.

  // It does not start as its format does. If all of it is skipped, it fails after all.
  bool doubtful = false;
};

// ReadDocument for the N-Triples family. Threads take turns to read a chunk, and parse side by
// side.
absl::Status ReadInParallel(const TextDocument& document, TextInput& input,
                            std::span<QuadSink* const> sinks, const ReadOptions& options);

}  // namespace atl
