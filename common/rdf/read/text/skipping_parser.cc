#include "common/rdf/read/text/skipping_parser.h"

#include <optional>
#include <string>
#include <utility>

#include "common/base/status.h"
#include "common/rdf/read/faults.h"

namespace atl {
namespace {

using Change = StatementPlace::Block;

bool IsDirective(std::string_view text) { return DirectiveAt(text).kind != DirectiveKind::kNone; }

}  // namespace

ChunkResult SkippingParser::Parse(const Chunk& chunk) {
  RETURN_IF_ERROR(Restore(chunk));
  for (const StatementPlace& place : chunk.statements) {
    const std::string_view text = chunk.text.substr(place.begin, place.end - place.begin);
    if (place.block == Change::kOpens && !IsDirective(text)) {
      RETURN_IF_ERROR(ReportMissingBrace(chunk, place.begin));
    }
    ASSIGN_OR_RETURN(std::optional<SyntaxFault> fault,
                     ParseStatement(text, chunk.offset + place.begin, place.block));
    if (!fault) continue;
    fault->offset += place.begin;
    RETURN_IF_ERROR(sink_.Skip(text, *std::move(fault)));
  }
  if (chunk.last) RETURN_IF_ERROR(ReportMissingBrace(chunk, chunk.text.size()));
  RETURN_IF_ERROR(parser_.Flush());
  return std::nullopt;
}

// The faults in these are reported by the parsers of their own chunks.
absl::Status SkippingParser::Restore(const Chunk& chunk) {
  parser_.LeaveGraph();
  for (const std::string& directive : chunk.missed_directives) {
    RETURN_IF_ERROR(parser_.ParseWholeOrNothing(directive, 0).status());
  }
  const Excerpt& opener = chunk.open_graph;
  block_ = opener.text.empty() ? Block::kNone : Block::kUnknown;
  if (opener.text.empty() || IsDirective(opener.text)) return absl::OkStatus();
  return ParseStatement(opener.text, opener.offset, Change::kOpens).status();
}

ChunkResult SkippingParser::ParseStatement(std::string_view text, uint64_t offset, Change change) {
  const bool is_directive = IsDirective(text);
  std::optional<SyntaxFault> fault;
  if (is_directive || change == Change::kOpens) parser_.LeaveGraph();
  if (is_directive || change == Change::kOpens || block_ != Block::kUnknown) {
    ASSIGN_OR_RETURN(fault, parser_.ParseWholeOrNothing(text, offset));
  } else if (text != "}") {
    fault = {0, "the graph of this statement is not known, because of the fault in its { }"};
  }
  if (is_directive && block_ != Block::kNone && !fault) fault = {0, kDirectiveInGraphCause};
  if (change == Change::kOpens) block_ = fault ? Block::kUnknown : Block::kKnown;
  if (change == Change::kCloses) block_ = Block::kNone;
  if (block_ != Block::kKnown) parser_.LeaveGraph();
  return fault;
}

absl::Status SkippingParser::ReportMissingBrace(const Chunk& chunk, size_t place) {
  if (block_ == Block::kNone) return absl::OkStatus();
  return sink_.Skip(chunk.text.substr(place, 0), {place, "a \"}\" is missing before this place"});
}

}  // namespace atl
