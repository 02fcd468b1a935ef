#pragma once

#include <cstdint>
#include <string_view>

#include "common/rdf/read/text/chunk.h"
#include "common/rdf/read/text/turtle_parser.h"

namespace atl {

// Parses each of a chunk's `statements` of Turtle or TriG by itself, and skips those with a fault.
class SkippingParser final : public ChunkParser {
 public:
  SkippingParser(Dialect dialect, std::string_view base, const ReadOptions& options,
                 ChunkSink& sink)
      : parser_(dialect, base, options, sink), sink_(sink) {}

  ChunkResult Parse(const Chunk& chunk) override;

 private:
  // The statements of a block whose graph is not known are skipped, lest they go to another.
  enum class Block { kNone, kKnown, kUnknown };

  absl::Status Restore(const Chunk& chunk);
  ChunkResult ParseStatement(std::string_view text, uint64_t offset, StatementPlace::Block change);
  absl::Status ReportMissingBrace(const Chunk& chunk, size_t place);

  TurtleParser parser_;
  ChunkSink& sink_;
  Block block_ = Block::kNone;
};

}  // namespace atl
