#pragma once

#include <string_view>

#include "common/rdf/read/quad_batch.h"
#include "common/rdf/read/reader.h"
#include "common/rdf/read/text/chunk.h"
#include "common/rdf/read/text/lexer.h"

namespace atl {

// N-Triples (https://www.w3.org/TR/n-triples/) and N-Quads (https://www.w3.org/TR/n-quads/).
class LineParser final : public ChunkParser {
 public:
  // `base` may be empty, and must outlive the parser.
  LineParser(Dialect dialect, std::string_view base, const ReadOptions& options, ChunkSink& sink)
      : dialect_(dialect),
        base_(base),
        skips_(options.skip != nullptr),
        sink_(sink),
        batch_(sink),
        lexer_(batch_, options.max_term_bytes) {}

  ChunkResult Parse(const Chunk& chunk) override;

 private:
  absl::Status SkipLine(size_t start);
  bool ParseStatement(QuadView& quad);
  bool ParseIri(std::string_view role, TermView& term);
  bool ParseResource(std::string_view role, TermView& term);
  bool ParseLiteral(TermView& term);
  bool ParseEnd(TermView& graph);
  bool Expected(std::string_view what);

  Dialect dialect_;
  std::string_view base_;
  bool skips_;
  ChunkSink& sink_;
  QuadBatch batch_;
  Lexer lexer_;
};

}  // namespace atl
