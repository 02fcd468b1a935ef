#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "absl/status/status.h"
#include "common/rdf/read/document.h"
#include "common/rdf/term.h"

namespace atl {

struct QuadView {
  TermView subject;
  TermView predicate;
  TermView object;
  TermView graph;  // Unbound for the default graph.
};

// Takes the statements that one thread parses.
class QuadSink {
 public:
  virtual ~QuadSink() = default;

  // The views are valid during the call. Within one ReadDocument, and across its sinks, two blank
  // nodes have the same label exactly when they are the same node.
  virtual absl::Status Add(std::span<const QuadView> quads) = 0;
};

struct ReadOptions {
  size_t chunk_bytes = 1 << 20;  // The text that a thread takes at a time.
};

// Parses a document on as many threads as there are sinks, one thread to a sink, the caller's among
// them. Chunks are handed out in order. A syntax error is InvalidArgument, "name:line:column:
// cause", and the first in the document; sinks may by then have seen statements from either side of
// it.
absl::Status ReadDocument(const DocumentInfo& info, ByteSource& bytes,
                          std::span<QuadSink* const> sinks, const ReadOptions& options = {});

}  // namespace atl
