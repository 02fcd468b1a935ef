#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <span>
#include <string_view>

#include "absl/status/status.h"
#include "common/rdf/quad.h"
#include "common/rdf/read/document.h"

namespace atl {

// Takes the statements that one thread parses.
class QuadSink {
 public:
  virtual ~QuadSink() = default;

  // The views are valid during the call. Within one member, and across the sinks, two blank
  // nodes have the same label exactly when they are the same node.
  virtual absl::Status Add(std::span<const QuadView> quads) = 0;

  // Every sink hears this before each member of an archive, with a number that is new within the
  // ReadDocument and never 0. A document that is no archive is one member, and brings no call.
  virtual void StartMember(uint64_t /*number*/) {}
};

// How many archives may stand one inside another.
inline constexpr int kMaxArchiveDepth = 4;

struct ReadOptions {
  size_t chunk_bytes = 1 << 20;  // The text that a thread takes at a time.

  // A document past one of these limits is refused, like one with a syntax error.
  size_t max_term_bytes = 256 << 20;
  size_t max_statement_bytes = 512 << 20;  // A statement is held in memory whole.
  size_t max_nesting = 100'000;            // Of [ ] and ( ), or of XML elements.

  // If set, a statement with a fault goes here instead of failing the document, and no part of it
  // reaches a sink. A statement is a line of N-Triples or N-Quads, all up to the dot in Turtle or
  // TriG, and the innermost property element, or else outermost node element, in RDF/XML. These
  // still fail: damaged compression or archives, content of another format, bytes that cannot
  // be converted to UTF-8, ill-formed XML, and a statement past max_statement_bytes.
  SkipHandler skip;

  // May be null. Hears the name of each file in an archive that is not read: see selection.h.
  std::function<void(std::string_view name)> passed_over;

  // May be null. Hears each prefix that a document declares, from any thread and perhaps often.
  std::function<void(std::string_view name, std::string_view iri)> on_prefix;

  // For a zip archive, whose index comes last. Empty for the system's temporary folder.
  std::filesystem::path scratch;
};

// Parses a document on as many threads as there are sinks, one thread to a sink, the caller's among
// them. Chunks are handed out in order. A syntax error is InvalidArgument, "name:line:column:
// cause", and the first in the document; sinks may by then have seen statements from either side of
// it. A failure of `bytes` or of a sink is returned unchanged, as soon as the calls to them that
// are under way have returned. RDF/XML, and a document within one chunk, go to the first sink
// alone. The members of a zip or tar archive are read in turn, and named "archive/member".
absl::Status ReadDocument(const DocumentInfo& info, ByteSource& bytes,
                          std::span<QuadSink* const> sinks, const ReadOptions& options = {});

}  // namespace atl
