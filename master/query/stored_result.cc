#include "master/query/stored_result.h"

#include "common/base/status.h"
#include "common/rdf/term_codec.h"

namespace atl {

absl::Status StoredResult::Begin(const ResultHeader& header) {
  header_ = header;
  return absl::OkStatus();
}

absl::Status StoredResult::Boolean(bool value) {
  boolean_ = value;
  return absl::OkStatus();
}

absl::Status StoredResult::Rows(const ResultRows& rows) {
  std::string bytes;
  PutVarint(rows.size, bytes);
  PutVarint(rows.columns.size(), bytes);
  for (size_t row = 0; row < rows.size; ++row)
    PutVarint(rows.repeats.empty() ? 1 : rows.repeats[row], bytes);
  for (const std::span<const TermView> column : rows.columns) {
    for (const TermView& term : column.first(rows.size)) PutTerm(term, bytes);
  }
  ASSIGN_OR_RETURN(pieces_.emplace_back(), file_.Append(bytes));
  return absl::OkStatus();
}

absl::Status StoredResult::Replay(ResultSink& sink, absl::FunctionRef<absl::Status()> check) const {
  if (boolean_) RETURN_IF_ERROR(sink.Boolean(*boolean_));
  std::vector<uint64_t> repeats;
  std::vector<TermView> terms;
  for (const ScratchFile::Extent piece : pieces_) {
    RETURN_IF_ERROR(check());
    ASSIGN_OR_RETURN(const std::string bytes, file_.Read(piece));
    ByteReader in(bytes);
    ResultRows rows = {.size = std::min<uint64_t>(in.Varint(), bytes.size())};
    const size_t width = std::min<uint64_t>(in.Varint(), bytes.size());
    repeats.clear();
    terms.clear();
    while (repeats.size() < rows.size) repeats.push_back(in.Varint());
    while (in.ok() && terms.size() < rows.size * width) terms.push_back(GetTerm(in));
    if (!in.ok()) return absl::DataLossError("a result in the spare space is damaged");
    rows.repeats = repeats;
    for (size_t i = 0; i < width; ++i)
      rows.columns.emplace_back(terms.data() + i * rows.size, rows.size);
    RETURN_IF_ERROR(sink.Rows(rows));
  }
  return sink.End();
}

}  // namespace atl
