#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "common/rdf/write/result_sink.h"
#include "common/rdf/write/result_writer.h"
#include "master/service/service.h"

namespace atl::cli {

// A table, one of the standard formats, or, with neither, what suits the result and its reader.
struct OutputFormat {
  bool table = false;
  std::optional<ResultFormat> standard;
};

absl::StatusOr<OutputFormat> ParseOutputFormat(std::string_view name);

// A term as a table shows it: as in Turtle, with `prefixes` and xsd: where they fit.
std::string TermForTable(const TermView& term, const Prefixes& prefixes);

// Writes one result. By default a terminal gets a table or Turtle, and others TSV or N-Triples.
class ResultPrinter final : public ResultSink {
 public:
  ResultPrinter(OutputFormat format, Prefixes prefixes, bool to_terminal, ByteSink& out);

  absl::Status Begin(const ResultHeader& header) override;
  absl::Status Rows(const ResultRows& rows) override;
  absl::Status Boolean(bool value) override { return writer_->Boolean(value); }
  absl::Status Flush() override { return writer_->Flush(); }
  absl::Status End() override { return writer_->End(); }

  // What was written: "3 rows", "1 triple" or "1 answer".
  std::string Summary() const;

 private:
  OutputFormat format_;
  Prefixes prefixes_;
  bool to_terminal_;
  ByteSink& out_;
  std::unique_ptr<ResultSink> writer_;
  ResultKind kind_ = ResultKind::kSolutions;
  uint64_t rows_ = 0;
};

}  // namespace atl::cli
