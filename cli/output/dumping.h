#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "absl/status/statusor.h"
#include "common/base/threads/cancellation.h"
#include "common/rdf/write/result_writer.h"
#include "master/service/service.h"

// What `dump` and `backup` have in common.
namespace atl::cli {

struct DumpOptions {
  GraphSet graphs;

  // kDataset, or kGraph to leave out the graphs' names. A dump of all graphs then fails if there
  // is a named one.
  ResultKind kind = ResultKind::kDataset;

  bool show_progress = true;      // On a terminal.
  std::optional<uint64_t> total;  // The statements to expect.
  Access access;
  DumpRequest::Form form = DumpRequest::Form::kVisible;
};

// Gives `writer` the statements, and returns their number. A named graph that has none is NotFound.
absl::StatusOr<uint64_t> DumpTo(ResultSink& writer, const DumpOptions& options, Service& store,
                                Cancellation& cancellation);

// Holds back the dot that ends a piece of text until more follows. What a dump has written by the
// time that it fails or is killed then ends within a statement, and does not load.
class OpenEndedSink final : public ByteSink {
 public:
  explicit OpenEndedSink(ByteSink& out) : out_(out) {}

  absl::Status Write(std::string_view bytes) override;
  absl::Status WriteLast(std::string_view bytes) override;

 private:
  ByteSink& out_;
  std::string_view held_;
};

}  // namespace atl::cli
