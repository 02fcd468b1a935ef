#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "common/rdf/read/text/lexer.h"

namespace atl {

// Which of the N-Triples family a text may be in.
struct Dialect {
  bool abbreviations = false;  // All that Turtle adds to N-Triples.
  bool graph_blocks = false;   // TriG's { }.
  bool graph_labels = false;   // N-Quads' fourth term.
};

// A piece of a document, with its offset in bytes.
struct Excerpt {
  std::string text;
  uint64_t offset = 0;
};

// Whole statements, and what a parser must know of the text before them.
struct Chunk {
  std::string_view text;
  uint64_t offset = 0;
  bool last = false;
  std::string missed_directives;  // Those in the chunks that other parsers took since its last.
  Excerpt open_graph;             // Such as "GRAPH :g {", if the chunk starts inside that block.
};

// A sink's failure, or else the chunk's first fault if it has one.
using ChunkResult = absl::StatusOr<std::optional<SyntaxFault>>;

// Parses the chunks that one thread takes, in their order, into one sink.
class ChunkParser {
 public:
  virtual ~ChunkParser() = default;

  virtual ChunkResult Parse(const Chunk& chunk) = 0;
};

}  // namespace atl
