#include "master/api/http/routes/admin_routes.h"

#include <string>

#include "absl/strings/numbers.h"
#include "absl/time/clock.h"
#include "common/rdf/backup/backup_writer.h"
#include "common/rdf/read/characters.h"
#include "master/api/http/routes/metrics.h"
#include "master/api/http/routes/parameters.h"
#include "master/service/json.h"
#include "master/service/spellings.h"

namespace atl {
namespace {

constexpr uint64_t kMostBudgetBytes = uint64_t{1} << 60;

// Sends a file to be saved. It holds back the backup's header, which is written before any slave is
// asked, so that a failure to start is answered as one.
class Download final : public ByteSink {
 public:
  explicit Download(HttpExchange& exchange) : exchange_(exchange) {}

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

  HttpExchange& exchange_;
  std::string held_;
  bool begun_ = false;
};

absl::StatusOr<uint64_t> ParseBudget(std::string_view text) {
  if (uint64_t bytes = 0; absl::SimpleAtoi(ToAbsl(text), &bytes) && bytes <= kMostBudgetBytes)
    return bytes;
  return absl::InvalidArgumentError(
      Cat("size must be a number of bytes, up to 2^60, not ", QuoteForMessage(text)));
}

absl::StatusOr<SpareSettings> ReadSpareSettings(std::string_view parameters) {
  SpareSettings settings;
  RETURN_IF_ERROR(
      ForEachParameter(parameters, [&](std::string_view name, const std::string& value) {
        if (name == "size") {
          ASSIGN_OR_RETURN(settings.budget_bytes, ParseBudget(value));
        } else if (name == "for") {
          ASSIGN_OR_RETURN(settings.kinds, ParseSpareKinds(value));
        } else {
          return absl::InvalidArgumentError(
              Cat("the parameter ", QuoteForMessage(name), " is unknown: use size or for"));
        }
        return absl::OkStatus();
      }));
  if (settings.budget_bytes || settings.kinds) return settings;
  return absl::InvalidArgumentError("give size=BYTES, for=KINDS or both in the URL");
}

}  // namespace

absl::Status ServeHealth(HttpExchange& exchange, const RouteContext& context) {
  exchange.AddHeader("Cache-Control", "no-store");
  absl::Status health = context.guard.Health();
  if (health.ok()) {
    exchange.SetContentType("text/plain");
    return exchange.Finish("ok\n");
  }
  if (context.service.identity().role != Role::kNone || context.guard.draining()) return health;
  return absl::UnavailableError("part of the store cannot answer; ask with a token to learn why");
}

absl::Status ServeSession(HttpExchange& exchange, const RouteContext& context) {
  const Identity& identity = context.service.identity();
  return AnswerWithJson(exchange, SessionAsJson(identity.name, NameOf(identity.role)));
}

absl::Status ServeStatus(HttpExchange& exchange, const RouteContext& context) {
  ASSIGN_OR_RETURN(const StoreStatus status, context.service.GetStatusWithUsage());
  return AnswerWithJson(exchange, StatusAsJson(status));
}

absl::Status ServeActivity(HttpExchange& exchange, const RouteContext& context) {
  ASSIGN_OR_RETURN(const Activity activity, context.service.GetActivity());
  return AnswerWithJson(exchange, ActivityAsJson(activity));
}

absl::Status ServeCancel(HttpExchange& exchange, const RouteContext& context) {
  RETURN_IF_ERROR(context.write_permission);
  std::string_view id = std::string_view(exchange.request().path).substr(kRequestsPath.size());
  if (id.ends_with('/')) id.remove_suffix(1);
  const absl::StatusOr<RequestId> request = ParseRequestId(id);
  if (!request.ok()) return absl::NotFoundError(request.status().message());
  RETURN_IF_ERROR(context.service.Cancel(*request));
  exchange.SetStatus(HttpStatus::kNoContent);
  return exchange.Finish("");
}

absl::Status ServeSpareSpace(HttpExchange& exchange, const RouteContext& context) {
  RETURN_IF_ERROR(context.write_permission);
  ASSIGN_OR_RETURN(const SpareSettings settings,
                   ReadSpareSettings(exchange.request().query_string));
  ASSIGN_OR_RETURN(const SpareStatus status, context.service.SetSpareSpace(settings));
  return AnswerWithJson(exchange, SpareAsJson(status));
}

absl::Status ServePrefixes(HttpExchange& exchange, const RouteContext& context) {
  ASSIGN_OR_RETURN(const Prefixes prefixes, context.service.GetPrefixes());
  return AnswerWithJson(exchange, PrefixesAsJson(prefixes));
}

absl::Status ServeBackup(HttpExchange& exchange, const RouteContext& context) {
  ASSIGN_OR_RETURN(const StoreStatus status, context.service.GetStatus());
  Download download(exchange);
  return context.service.DumpTracked(
      {.tracking = TrackingFor(exchange), .form = DumpRequest::Form::kStamped},
      exchange.cancellation(), *MakeBackupWriter(CoverName(status.cover), download));
}

absl::Status ServeBackupTicket(HttpExchange& exchange, const RouteContext& context) {
  ASSIGN_OR_RETURN(const std::string ticket,
                   context.guard.tickets().Issue(context.service.identity(), "GET /api/backup"));
  return AnswerWithJson(exchange, Cat(R"({"ticket": ")", ticket, "\"}\n"));
}

absl::Status ServeMetrics(HttpExchange& exchange, const RouteContext& context) {
  ASSIGN_OR_RETURN(const StoreStatus status, context.service.GetStatusWithUsage());
  ASSIGN_OR_RETURN(const TotalsByKind totals, context.service.GetTotals());
  exchange.SetContentType("text/plain; version=0.0.4");
  exchange.AddHeader("Cache-Control", "no-store");
  return exchange.Finish(MetricsText(status, totals, context.guard));
}

}  // namespace atl
