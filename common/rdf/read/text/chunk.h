#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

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

// Where a statement of Turtle or TriG lies in its chunk, valid or not.
struct StatementPlace {
  // A directive inside a graph block counts as opening another, which has no name.
  enum class Block : uint8_t { kUnchanged, kOpens, kCloses };

  size_t begin = 0;
  size_t end = 0;
  Block block = Block::kUnchanged;
};

// Whole statements, and what a parser must know of the text before them.
struct Chunk {
  std::string_view text;
  uint64_t offset = 0;
  bool last = false;
  std::vector<std::string> missed_directives;  // In the chunks that others took since its last.
  Excerpt open_graph;  // Such as "GRAPH :g {", if the chunk starts inside that block.
  std::vector<StatementPlace> statements;  // Only for Turtle and TriG, when faults are skipped.
};

// Takes a chunk's statements, and those of them that are skipped.
class ChunkSink : public QuadSink {
 public:
  // `statement` is a part of the chunk's text, and the fault lies in it or at its end.
  virtual absl::Status Skip(std::string_view statement, SyntaxFault fault) = 0;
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
