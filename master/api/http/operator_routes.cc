#include "master/api/http/operator_routes.h"

#include <string>

#include "absl/time/clock.h"
#include "common/rdf/backup/backup_writer.h"
#include "master/api/http/metrics.h"
#include "master/service/json.h"
#include "master/service/spellings.h"

namespace atl {
namespace {

// Sends a file to be saved. It holds back the backup's header, which is written before any slave is
// asked, so that a failure to start is answered as one.
class Download final : public ByteSink {
 public:
  explicit Download(Exchange& exchange) : exchange_(exchange) {}

  absl::Status Write(std::string_view bytes) override {
    if (begun_) return exchange_.Write(bytes);
    held_ += bytes;
    return held_.size() < kHeldBytes ? absl::OkStatus() : exchange_.Write(Begin());
  }

  absl::Status WriteLast(std::string_view bytes) override {
    return exchange_.Finish(begun_ ? bytes : Begin().append(bytes));
  }

 private:
  static constexpr size_t kHeldBytes = 1024;

  std::string& Begin() {
    begun_ = true;
    exchange_.SetContentType("application/octet-stream");
    exchange_.AddHeader("Cache-Control", "no-store");
    exchange_.AddHeader("Content-Disposition",
                        absl::FormatTime(R"(attachment; filename="atoll-%Y%m%d-%H%M%S.backup")",
                                         absl::Now(), absl::UTCTimeZone()));
    return held_;
  }

  Exchange& exchange_;
  std::string held_;
  bool begun_ = false;
};

}  // namespace

absl::Status ServeStatus(Exchange& exchange, Service& service) {
  ASSIGN_OR_RETURN(const StoreStatus status, service.GetStatusWithUsage());
  return AnswerWithJson(exchange, StatusAsJson(status));
}

absl::Status ServeActivity(Exchange& exchange, Service& service) {
  ASSIGN_OR_RETURN(const Activity activity, service.GetActivity());
  return AnswerWithJson(exchange, ActivityAsJson(activity));
}

absl::Status ServeCancel(Exchange& exchange, std::string_view id, const RouteContext& context) {
  RETURN_IF_ERROR(context.write_permission);
  const absl::StatusOr<RequestId> request = ParseRequestId(id);
  if (!request.ok()) return absl::NotFoundError(request.status().message());
  RETURN_IF_ERROR(context.service.Cancel(*request));
  exchange.SetStatus(HttpStatus::kNoContent);
  return exchange.Finish("");
}

absl::Status ServePrefixes(Exchange& exchange, Service& service) {
  ASSIGN_OR_RETURN(const Prefixes prefixes, service.GetPrefixes());
  return AnswerWithJson(exchange, PrefixesAsJson(prefixes));
}

absl::Status ServeBackup(Exchange& exchange, Service& service) {
  ASSIGN_OR_RETURN(const StoreStatus status, service.GetStatus());
  Download download(exchange);
  return service.DumpTracked({.tracking = TrackingFor(exchange)}, exchange.cancellation(),
                             *MakeBackupWriter(CoverName(status.cover), download));
}

absl::Status ServeMetrics(Exchange& exchange, Service& service) {
  ASSIGN_OR_RETURN(const StoreStatus status, service.GetStatusWithUsage());
  ASSIGN_OR_RETURN(const TotalsByKind totals, service.GetTotals());
  exchange.SetContentType("text/plain; version=0.0.4");
  exchange.AddHeader("Cache-Control", "no-store");
  return exchange.Finish(MetricsText(status, totals));
}

}  // namespace atl
