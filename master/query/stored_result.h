#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/rdf/write/result_sink.h"
#include "common/spare/spare_file.h"

namespace atl {

// A whole result in a spare file. It holds text and not IDs, so it needs no dictionary. Each piece
// of the file is some rows:
//
//   rows (varint) | columns (varint) | each row's repeats (varint) | each column's terms
//
// Terms are as in common/rdf/term_codec.h. Once it has ended, any number of threads may replay it.
class StoredResult final : public ResultSink {
 public:
  StoredResult(const std::filesystem::path& folder, uint64_t most_bytes)
      : file_(folder, nullptr, most_bytes) {}

  absl::Status Begin(const ResultHeader& header) override;
  absl::Status Rows(const ResultRows& rows) override;
  absl::Status Boolean(bool value) override;
  absl::Status End() override { return absl::OkStatus(); }

  // Gives `sink` all but Begin. A failure of `check`, between pieces, stops it.
  absl::Status Replay(ResultSink& sink, absl::FunctionRef<absl::Status()> check) const;

  const ResultHeader& header() const { return header_; }
  uint64_t bytes() const { return file_.size(); }

  std::vector<std::string> warnings;

 private:
  SpareFile file_;
  ResultHeader header_;
  std::vector<ScratchFile::Extent> pieces_;
  std::optional<bool> boolean_;
};

}  // namespace atl
