#include "common/rdf/read/text/turtle_parser.h"

#include <utility>

#include "common/base/status.h"
#include "common/rdf/read/faults.h"
#include "common/rdf/vocabulary.h"

namespace atl {
namespace {

bool IsBracket(char character) { return character == '[' || character == '('; }

// Whether `text` starts with one IRI and then the dot.
bool StartsWithLastIri(std::string_view text) {
  const size_t close = text.find_first_of(">\r\n");
  if (!text.starts_with('<') || close == std::string_view::npos || text[close] != '>') return false;
  const size_t after = text.find_first_not_of(" \t", close + 1);
  return after != std::string_view::npos && text[after] == '.';
}

}  // namespace

ChunkResult TurtleParser::Parse(const Chunk& chunk) {
  LeaveGraph();
  std::vector<std::pair<std::string_view, uint64_t>> earlier;
  for (const std::string& directive : chunk.missed_directives) earlier.emplace_back(directive, 0);
  earlier.emplace_back(chunk.open_graph.text, chunk.open_graph.offset);
  for (const auto& [text, offset] : earlier) {
    // A fault here is also one in an earlier chunk, whose parser reports its true place.
    ASSIGN_OR_RETURN(std::optional<SyntaxFault> fault, ParseText(text, offset));
    if (fault) return SyntaxFault{0, std::move(fault->cause)};
  }
  ChunkResult result = ParseText(chunk.text, chunk.offset);
  if (!result.ok() || result->has_value() || !chunk.last || !in_graph_block_) return result;
  lexer_.Expected("\"}\"");
  return std::move(lexer_.fault());
}

ChunkResult TurtleParser::ParseText(std::string_view text, uint64_t offset) {
  lexer_.Reset(text);
  text_offset_ = offset;
  while (!frames_.empty() || lexer_.SkipToStatement()) {
    if (!(frames_.empty() ? StartStatement() : Step())) return std::move(lexer_.fault());
    if (batch_.full()) RETURN_IF_ERROR(Flush());
  }
  RETURN_IF_ERROR(Flush());
  return std::nullopt;
}

// A statement that outgrows the batch is only checked at first, and then parsed again.
ChunkResult TurtleParser::ParseWholeOrNothing(std::string_view text, uint64_t offset) {
  if (batch_.full()) RETURN_IF_ERROR(Flush());
  lexer_.Reset(text, "statement");
  text_offset_ = offset;
  size_t earlier_quads = batch_.size();
  bool outgrown = false;
  bool valid = StartStatement();
  while (valid && !frames_.empty()) {
    if (batch_.full()) {
      batch_.Truncate(std::exchange(earlier_quads, 0));
      outgrown = true;
      RETURN_IF_ERROR(Flush());
    }
    valid = Step();
  }
  if (valid && !lexer_.AtEnd() && !(in_graph_block_ && lexer_.rest() == "}")) {
    valid = lexer_.Expected("a subject");
  }
  if (valid && !outgrown) return std::nullopt;
  batch_.Truncate(earlier_quads);
  frames_.clear();
  return valid ? ParseText(text, offset) : std::move(lexer_.fault());
}

void TurtleParser::LeaveGraph() {
  in_graph_block_ = false;
  graph_ = {};
}

absl::Status TurtleParser::Flush() {
  RETURN_IF_ERROR(batch_.Flush());
  batch_.Recycle([this](auto move) {
    move(graph_);
    for (Frame& frame : frames_) {
      move(frame.subject);
      move(frame.predicate);
    }
  });
  return absl::OkStatus();
}

bool TurtleParser::Step() {
  lexer_.SkipSpace();
  Frame& frame = frames_.back();
  switch (frame.next) {
    case Next::kVerbOrEnd:
      if (TryClose()) return true;
      [[fallthrough]];
    case Next::kVerb:
      frame.next = Next::kObject;
      return terms_.ReadVerb(frame.predicate);
    case Next::kObject:
      return ParseObject();
    case Next::kPunctuation:
      return ParsePunctuation();
    case Next::kItemOrEnd:
      ParseItemOrEnd();
  }
  return true;
}

bool TurtleParser::StartStatement() {
  const DirectiveKeyword directive = DirectiveAt(lexer_.rest());
  if (directive.kind != DirectiveKind::kNone) {
    if (in_graph_block_) return lexer_.Fail(kDirectiveInGraphCause);
    return terms_.ReadDirective(directive);
  }
  if (in_graph_block_ && lexer_.Take('}')) {
    LeaveGraph();
    return true;
  }
  if (lexer_.Peek() == '{') return OpenGraph({});
  return StartsWithGraphKeyword(lexer_.rest()) ? ParseGraphKeyword() : StartTriples();
}

bool TurtleParser::StartTriples() {
  const char first = lexer_.Peek();
  statement_start_ = lexer_.offset();
  frames_.emplace_back();
  TermView subject;
  if (!(IsBracket(first) ? OpenBracket(subject) : terms_.ReadResource("a subject", subject))) {
    return false;
  }
  frames_.front().subject = subject;
  if (first == '(') return true;
  if (frames_.size() > 1) {
    frames_.front().next = Next::kVerbOrEnd;
    return true;
  }
  lexer_.SkipSpace();
  if (lexer_.Peek() != '{') return true;
  frames_.clear();
  return OpenGraph(subject);
}

bool TurtleParser::ParseGraphKeyword() {
  if (!dialect_.graph_blocks) return lexer_.Expected("a subject", LooksLike(RdfFormat::kTriG));
  lexer_.Skip(kGraphKeyword.size());
  lexer_.SkipSpace();
  TermView label;
  if (lexer_.Peek() == '[') {
    label = NodeHere(/*cell=*/false);
    lexer_.Skip(1);
    lexer_.SkipSpace();
    if (!lexer_.Take(']')) return lexer_.Expected("\"]\"");
  } else if (!terms_.ReadResource("a graph's name", label)) {
    return false;
  }
  lexer_.SkipSpace();
  return lexer_.Peek() == '{' ? OpenGraph(label) : lexer_.Expected("\"{\"");
}

bool TurtleParser::OpenGraph(const TermView& label) {
  if (!dialect_.graph_blocks) {
    return lexer_.Fail(Cat("Turtle has no \"{\": ", LooksLike(RdfFormat::kTriG)));
  }
  if (in_graph_block_) {
    return lexer_.Fail("a graph cannot open inside another: is a \"}\" missing?");
  }
  lexer_.Skip(1);
  in_graph_block_ = true;
  graph_ = label;
  return true;
}

bool TurtleParser::ParseObject() {
  const size_t depth = frames_.size();
  TermView object;
  if (!(IsBracket(lexer_.Peek()) ? OpenBracket(object) : terms_.ReadObject(object))) return false;
  Frame& frame = frames_[depth - 1];
  frame.next = frame.closer == ')' ? Next::kItemOrEnd : Next::kPunctuation;
  QuadView& quad = Emit(frame.subject, frame.predicate, object);
  const bool is_first = !std::exchange(frame.has_object, true);
  const bool may_be_quad = dialect_.graph_labels && is_first && frames_.size() == 1;
  return !may_be_quad || in_graph_block_ || ParseGraphLabel(quad.graph);
}

bool TurtleParser::ParseGraphLabel(TermView& graph) {
  lexer_.SkipBlanks();
  if (lexer_.Peek() != '<' && lexer_.Peek() != '_') return true;
  // A quad has one line. Else a line that is cut short could make one with the next.
  const char* here = lexer_.rest().begin();
  if (FindLineEnd(lexer_.text().begin() + statement_start_, here) != here) return true;
  if (!terms_.ReadResource("a graph", graph)) return false;
  lexer_.SkipBlanks();
  return TryClose() || lexer_.Expected("\".\"");
}

bool TurtleParser::ParsePunctuation() {
  Frame& frame = frames_.back();
  if (lexer_.Take(',')) {
    frame.next = Next::kObject;
    return true;
  }
  if (lexer_.Peek() == ';') {
    while (lexer_.Take(';')) lexer_.SkipSpace();
    frame.next = Next::kVerbOrEnd;
    return true;
  }
  if (TryClose()) return true;
  const bool fourth_term = frames_.size() == 1 && StartsWithLastIri(lexer_.rest());
  return lexer_.Expected(
      Cat("\",\", \";\" or \"", std::string(1, frame.closer), "\""),
      fourth_term ? Cat("unless a comma is missing, ", LooksLike(RdfFormat::kNQuads)) : "");
}

void TurtleParser::ParseItemOrEnd() {
  Frame& frame = frames_.back();
  const TermView rest = lexer_.Peek() == ')' ? TermView::Iri(rdf::kNil) : NodeHere(/*cell=*/true);
  Emit(frame.subject, TermView::Iri(rdf::kRest), rest);
  frame.subject = rest;
  frame.next = Next::kObject;
  TryClose();
}

// Gives the node that the brackets stand for, and opens a frame for what they hold, if anything.
bool TurtleParser::OpenBracket(TermView& node) {
  if (frames_.size() > options_.max_nesting) return lexer_.Fail(TooDeepCause(options_.max_nesting));
  // A long prefix, used at each level, must not fill the memory.
  const Frame& outer = frames_.back();
  const size_t outer_bytes = outer.outer_bytes + outer.predicate.value.size();
  if (outer_bytes > options_.max_statement_bytes) {
    return lexer_.Fail(TooLongCause("statement, written out,", options_.max_statement_bytes));
  }
  const bool collection = lexer_.Peek() == '(';
  node = collection ? TermView::Iri(rdf::kNil) : NodeHere(/*cell=*/false);
  lexer_.Skip(1);
  lexer_.SkipSpace();
  if (lexer_.Take(collection ? ')' : ']')) return true;
  if (collection) {
    node = NodeHere(/*cell=*/true);
    frames_.push_back({')', Next::kObject, outer_bytes, node, TermView::Iri(rdf::kFirst)});
  } else {
    frames_.push_back({']', Next::kVerb, outer_bytes, node});
  }
  return true;
}

bool TurtleParser::TryClose() {
  // The last statement of a graph needs no dot.
  const bool ends_graph = in_graph_block_ && frames_.size() == 1 && lexer_.Peek() == '}';
  if (!ends_graph && !lexer_.Take(frames_.back().closer)) return false;
  frames_.pop_back();
  return true;
}

// An unlabelled node is named by its place in the document, so threads need not agree on numbers. A
// collection's cell and its item may share a place.
TermView TurtleParser::NodeHere(bool cell) {
  return batch_.UnlabelledNode(2 * (text_offset_ + lexer_.offset()) + (cell ? 1 : 0));
}

QuadView& TurtleParser::Emit(const TermView& subject, const TermView& predicate,
                             const TermView& object) {
  QuadView& quad = batch_.Append();
  quad.subject = subject;
  quad.predicate = predicate;
  quad.object = object;
  quad.graph = graph_;
  return quad;
}

}  // namespace atl
