#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "common/rdf/write/result_sink.h"
#include "common/rdf/write/result_writer.h"

// A query's result, or a dump, as a stream of serialised v1::QueryResponse messages.
namespace atl::api {

// Sends one message: `head`, then `body`.
using SendMessage = std::function<absl::Status(std::string_view head, std::string_view body)>;

// Sends a result as terms, or as chunks of `format`.
std::unique_ptr<ResultSink> MakeResultEncoder(std::optional<ResultFormat> format, SendMessage send);

absl::Status MalformedResponse();

// Passes a result that was sent as terms on to a sink. A stream that breaks the API's rules is
// DataLoss.
class ResultDecoder {
 public:
  explicit ResultDecoder(ResultSink& sink) : sink_(sink) {}

  absl::Status Add(std::string_view message);

  // To be called if the call has ended well.
  absl::Status Finish();

 private:
  absl::Status AddHeader(std::string_view bytes);
  absl::Status AddRows(std::string_view bytes);
  bool ReadRow(std::string_view bytes);

  ResultSink& sink_;
  std::optional<ResultKind> kind_;
  std::vector<std::vector<TermView>> columns_;
};

}  // namespace atl::api
