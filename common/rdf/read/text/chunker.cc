#include "common/rdf/read/text/chunker.h"

#include <algorithm>
#include <utility>

#include "common/base/status.h"
#include "common/rdf/read/faults.h"
#include "common/rdf/read/text/recovering_scan.h"
#include "common/rdf/read/text/statement_scan.h"

namespace atl {

void Chunker::Buffer::Reserve(size_t wanted) {
  if (wanted <= capacity) return;
  auto larger = std::make_unique_for_overwrite<char[]>(wanted);
  text().copy(larger.get(), size);
  bytes = std::move(larger);
  capacity = wanted;
}

absl::StatusOr<NumberedChunk> Chunker::Next(size_t taker, const std::atomic<bool>& stop) {
  NumberedChunk result{next_number_++};
  result.chunk.offset = offset_;
  result.chunk.missed_directives = std::exchange(takers_[taker].missed_directives, {});
  result.chunk.open_graph = open_graph_;

  Buffer& buffer = takers_[taker].buffer;
  if (buffer.capacity > 4 * options_.chunk_bytes) buffer = {};
  buffer.size = 0;
  buffer.Reserve(carried_.size());
  buffer.size = carried_.copy(buffer.bytes.get(), carried_.size());

  // Doubling keeps the work linear, although each round scans a long statement from its start.
  size_t cut = 0;
  while (cut == 0 && !done_) {
    const size_t target = std::max({options_.chunk_bytes, 2 * buffer.size, size_t{1}});
    RETURN_IF_ERROR(Fill(buffer, std::min(target, options_.max_statement_bytes), stop));
    result.chunk.last = input_ended_ && input_.encoding_fault().empty();
    cut = FindCut(takers_[taker], result.chunk);
    if (cut == 0 && !result.chunk.last) result.fault = FaultOfUncut(buffer.text());
    done_ = result.chunk.last || result.fault.has_value();
  }
  if (done_) cut = buffer.size;
  result.chunk.text = buffer.text().substr(0, cut);
  carried_ = std::string(buffer.text().substr(cut));
  offset_ += cut;
  return result;
}

absl::Status Chunker::Fill(Buffer& buffer, size_t target, const std::atomic<bool>& stop) {
  const size_t head_bytes = input_.head().size();
  // One spare byte lets a short text show its end.
  buffer.Reserve(head_bytes < TextInput::kHeadBytes ? std::min(target, head_bytes + 1) : target);
  while (buffer.size < target && !input_ended_) {
    if (stop) return absl::CancelledError();
    char* place = buffer.bytes.get() + buffer.size;
    ASSIGN_OR_RETURN(const size_t size,
                     input_.Read(place, std::min(target, buffer.capacity) - buffer.size));
    buffer.size += size;
    input_ended_ = size == 0;
  }
  return absl::OkStatus();
}

size_t Chunker::FindCut(const Taker& taker, Chunk& chunk) {
  const std::string_view text = taker.buffer.text();
  std::vector<std::string> directives;
  size_t cut = text.size();
  if (dialect_.abbreviations && options_.skip) {
    cut = FindStatements({text, offset_, chunk.last, dialect_}, chunk.statements, directives,
                         open_graph_);
  } else if (!chunk.last) {
    cut = dialect_.abbreviations ? WholeStatementsLength(text, offset_, directives, open_graph_)
                                 : WholeLinesLength(text);
  }
  for (Taker& other : takers_) {
    std::vector<std::string>& missed = other.missed_directives;
    if (&other != &taker) missed.insert(missed.end(), directives.begin(), directives.end());
  }
  return cut;
}

// Why a text with no whole statement cannot grow into one, if it cannot.
std::optional<SyntaxFault> Chunker::FaultOfUncut(std::string_view text) const {
  if (input_ended_) return SyntaxFault{text.size(), input_.encoding_fault()};
  if (text.size() < options_.max_statement_bytes) return std::nullopt;
  return SyntaxFault{0, TooLongCause("statement", options_.max_statement_bytes)};
}

}  // namespace atl
