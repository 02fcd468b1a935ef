#include "master/federation/service_client.h"

#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "common/base/status.h"
#include "master/federation/http_transfer.h"
#include "master/federation/result_readers.h"
#include "master/federation/url.h"

namespace atl {
namespace {

constexpr std::string_view kAccept =
    "application/sparql-results+json, application/sparql-results+xml;q=0.9";

// Passes on solutions alone, and keeps the sink's own failure apart from the endpoint's.
class SolutionRelay final : public ResultSink {
 public:
  explicit SolutionRelay(ResultSink& sink) : sink_(sink) {}

  const absl::Status& sink_status() const { return sink_status_; }

  absl::Status Begin(const ResultHeader& header) override {
    if (header.kind != ResultKind::kSolutions) return NoSolutions();
    return sink_status_ = sink_.Begin(header);
  }
  absl::Status Rows(const ResultRows& rows) override { return sink_status_ = sink_.Rows(rows); }
  absl::Status Boolean(bool /*value*/) override { return NoSolutions(); }
  absl::Status End() override { return sink_status_ = sink_.End(); }

 private:
  static absl::Status NoSolutions() {
    return absl::AbortedError("it answered with a boolean, not with solutions");
  }

  ResultSink& sink_;
  absl::Status sink_status_;
};

absl::Status ReadAnswer(HttpTransfer& transfer, ResultSink& sink) {
  const long code = transfer.status_code();
  if (code / 100 == 3) {
    return absl::AbortedError(Cat("it answered ", code, ", and redirects are not followed"));
  }
  if (code != 200) return transfer.Refusal();
  const std::string type = transfer.content_type();
  if (absl::StrContains(type, "json")) return ReadJsonResults(transfer, sink);
  if (absl::StrContains(type, "xml")) return ReadXmlResults(transfer, sink);
  return absl::AbortedError(Cat("it answered with the media type \"", absl::CHexEscape(type),
                                "\", not with SPARQL results in JSON or XML"));
}

}  // namespace

absl::Status QueryEndpoint(const std::string& url, std::string_view query, absl::Duration timeout,
                           const Cancellation& cancellation, ResultSink& sink) {
  ASSIGN_OR_RETURN(const CurlLibrary* curl, CurlLibrary::Get());
  // A form is the one way to post a query that every endpoint takes.
  HttpTransfer transfer(
      *curl,
      {.url = url, .accept = kAccept, .form = "query=" + PercentEncode(query), .timeout = timeout},
      cancellation);
  SolutionRelay relay(sink);
  absl::Status status = transfer.Start();
  if (status.ok()) status = ReadAnswer(transfer, relay);
  if (status.ok()) return status;
  RETURN_IF_ERROR(relay.sink_status());
  RETURN_IF_ERROR(cancellation.status());
  return absl::AbortedError(
      Cat("the endpoint ", WithoutSecrets(url), " failed: ", status.message()));
}

}  // namespace atl
