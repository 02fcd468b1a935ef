#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "common/rdf/read/quad_batch.h"
#include "common/rdf/read/reader.h"
#include "common/rdf/read/text/chunk.h"
#include "common/rdf/read/text/lexer.h"
#include "common/rdf/read/text/turtle_terms.h"

namespace atl {

// Turtle (https://www.w3.org/TR/turtle/) and TriG (https://www.w3.org/TR/trig/). Open brackets are
// kept in a vector, so that deep nesting needs no call stack.
class TurtleParser final : public ChunkParser {
 public:
  TurtleParser(Dialect dialect, std::string_view base, const ReadOptions& options, QuadSink& sink)
      : dialect_(dialect),
        options_(options),
        batch_(sink),
        lexer_(batch_, options.max_term_bytes),
        terms_(lexer_, batch_, base, options) {}

  ChunkResult Parse(const Chunk& chunk) override;

  // Parses a text that should be one statement, and keeps none of its quads if it has a fault. The
  // text must stay valid until Flush.
  ChunkResult ParseWholeOrNothing(std::string_view text, uint64_t offset);
  void LeaveGraph();
  absl::Status Flush();

 private:
  enum class Next : uint8_t { kVerb, kVerbOrEnd, kObject, kPunctuation, kItemOrEnd };

  // A statement, a property list or a collection that is not yet closed.
  struct Frame {
    char closer = '.';
    Next next = Next::kVerb;
    size_t outer_bytes = 0;  // Of the predicates of the frames around this one.
    TermView subject;        // In a collection, the current cell.
    TermView predicate;
    bool has_object = false;
  };

  ChunkResult ParseText(std::string_view text, uint64_t offset);
  bool Step();
  bool StartStatement();
  bool StartTriples();
  bool ParseGraphKeyword();
  bool OpenGraph(const TermView& label);
  bool ParseObject();
  bool ParseGraphLabel(TermView& graph);
  bool ParsePunctuation();
  void ParseItemOrEnd();
  bool OpenBracket(TermView& node);
  bool TryClose();
  TermView NodeHere(bool cell);
  QuadView& Emit(const TermView& subject, const TermView& predicate, const TermView& object);

  Dialect dialect_;
  ReadOptions options_;
  QuadBatch batch_;
  Lexer lexer_;
  TurtleTerms terms_;
  uint64_t text_offset_ = 0;
  size_t statement_start_ = 0;
  std::vector<Frame> frames_;
  bool in_graph_block_ = false;
  TermView graph_;
};

}  // namespace atl
