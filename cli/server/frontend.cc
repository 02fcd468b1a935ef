#include "cli/server/frontend.h"

#include <utility>

#include "cli/options/memory.h"
#include "cli/options/values.h"
#include "cli/terminal/text.h"
#include "common/base/status.h"
#include "common/rdf/read/characters.h"
#include "master/api/grpc/grpc_server.h"
#include "master/api/http/access_policy.h"
#include "master/service/spellings.h"

namespace atl::cli {
namespace {

// Each connection, and each query that runs or waits, has a thread.
constexpr size_t kMostThreads = 100'000;

auto CountFrom(size_t least) {
  return [least](std::string_view text) { return ParseCount(text, least, kMostThreads); };
}

auto SecondsFrom(int least) {
  return [least](const std::string& text) -> absl::StatusOr<absl::Duration> {
    constexpr int kMost = 24 * 60 * 60;
    ASSIGN_OR_RETURN(absl::Duration time, ParseTimeout(text));
    if (time == absl::InfiniteDuration() && text.find_first_of("123456789") == text.npos)
      time = absl::ZeroDuration();
    if (time >= absl::Seconds(least) && time <= absl::Seconds(kMost)) return time;
    return absl::InvalidArgumentError(
        Cat(QuoteForMessage(text), " is not a number of seconds from ", least, " to ", kMost));
  };
}

absl::StatusOr<size_t> ParseRequestSize(const std::string& text) {
  ASSIGN_OR_RETURN(const size_t bytes, ParseSize(text));
  if (bytes >= 1024 && bytes <= GrpcOptions().max_request_bytes) return bytes;
  return absl::InvalidArgumentError(Cat(QuoteForMessage(text), " is not a size from 1K to 256M"));
}

void AddSpareOptions(MasterOptions& master, std::vector<Option>& options) {
  const auto fade = [&master](const std::string& text) {
    ASSIGN_OR_RETURN(const absl::Duration half_life, SecondsFrom(1)(text));
    master.tuning.fading_milliseconds = absl::ToInt64Milliseconds(half_life);
    return absl::OkStatus();
  };
  options.insert(
      options.end(),
      {{"spare-space", "SIZE", "Each slave's disk to spend on speed (default: 0)",
        Into(master.spare.budget_bytes, ParseSize)},
       {"spare-for", "KINDS", "What to spend it on (default: all)",
        Into(master.spare.kinds, ParseSpareKinds)},
       {"spare-half-life", "SECONDS", "How fast past queries fade (default: 600)", fade}});
}

}  // namespace

Frontend::Frontend() {
  master_.memory_bytes = DefaultMemory();
  master_.request_log.enabled = true;
}

std::vector<Option> Frontend::Options(Option slaves) {
  std::vector<Option> options = {
      DataOption(master_.directory),
      std::move(slaves),
      {"http", "HOST:PORT", Cat("For SPARQL clients (default: ", http_address_.ToString(), ")"),
       Into(http_address_, ParseAddress)},
      {"grpc", "HOST:PORT", Cat("For atoll's commands (default: ", grpc_address_.ToString(), ")"),
       Into(grpc_address_, ParseAddress)},
      MemoryOption(master_.memory_bytes),
      {"timeout", "SECONDS", "Limit on each query or update (default: none)",
       Into(master_.query_timeout, ParseTimeout)}};
  AddQueryOptions(master_, options);
  options.push_back(AllowLoadOption(master_));
  AddSpareOptions(master_, options);
  options.push_back({.name = "cors-origin",
                     .value_name = "ORIGIN",
                     .help = "Let this web origin, or *, call (repeatable)",
                     .set = Onto(http_.cors_origins, ParseText),
                     .repeatable = true});
  options.push_back({.name = "allow-host",
                     .value_name = "NAME",
                     .help = "Accept this Host, as from a proxy (repeatable)",
                     .set = Onto(http_.allowed_hosts, ParseText),
                     .repeatable = true});
  options.push_back(LogLevelOption(log_));
  options.push_back(LogFormatOption(log_));
  options.push_back({"slow-query", "SECONDS", "Log what takes longer (default: 1; 0 for never)",
                     Into(master_.request_log.slow_after, ParseTimeout)});
  options.push_back({"slow-query-log", "FILE", "Add those to this file (default: to the log)",
                     Into(master_.request_log.slow_file, ParseText)});
  AddLimitOptions(options);
  security_.AddOptions(options);
  options.push_back(InsecureOption(insecure_));
  return options;
}

void Frontend::AddLimitOptions(std::vector<Option>& options) {
  options.insert(options.end(),
                 {{"max-queries", "N", "Queries that run at once (default: 64)",
                   Into(admission_.running, CountFrom(1))},
                  {"max-queued", "N", "Queries that may wait for a turn (default: 256)",
                   Into(admission_.queued, CountFrom(0))},
                  {"queue-timeout", "SECONDS", "Limit on that wait (default: 30; 0 for none)",
                   Into(admission_.wait, ParseTimeout)},
                  {"max-connections", "N", "On each port (default: 1024)",
                   Into(http_.max_connections, CountFrom(1))},
                  {"max-request-size", "SIZE", "Of a query or an update (default: 256M)",
                   Into(http_.max_body_bytes, ParseRequestSize)},
                  {"idle-timeout", "SECONDS", "Close a silent connection (default: 60)",
                   Into(http_.idle_timeout, SecondsFrom(1))},
                  {"drain-timeout", "SECONDS", "Wait for requests after SIGTERM (default: 30)",
                   Into(drain_timeout_, SecondsFrom(0))}});
}

absl::Status Frontend::Check() const {
  RETURN_IF_ERROR(security_.Check());
  if (security_.has_tokens()) return absl::OkStatus();
  const std::string_view remedy =
      security_.has_tls() ? "--tokens" : "--tokens, --tls-cert and --tls-key";
  RETURN_IF_ERROR(CheckExposure("--http", http_address_, insecure_, remedy));
  return CheckExposure("--grpc", grpc_address_, insecure_, remedy);
}

absl::Status Frontend::Rehearse() const {
  RETURN_IF_ERROR(security_.ReadTls().status());
  RETURN_IF_ERROR(security_.ReadTokens().status());
  return AccessPolicy::Make(http_, http_address_, http_address_, security_.has_tokens()).status();
}

absl::Status Frontend::Prepare(Interrupts& interrupts) {
  BecomeServer(log_, interrupts);
  interrupts.SetGrace(drain_timeout_ + kTimeToStop);
  ASSIGN_OR_RETURN(http_.tls, security_.ReadTls());
  ASSIGN_OR_RETURN(tokens_, security_.ReadTokens());
  const bool on_loopback = IsLoopback(http_address_.host) && IsLoopback(grpc_address_.host);
  if (security_.has_tokens() && !security_.has_tls() && !on_loopback) {
    Log(LogLevel::kWarning,
        "without --tls-cert and --tls-key, tokens and data cross the network in the clear");
  }
  return absl::OkStatus();
}

absl::Status Frontend::Serve(Service& store, Interrupts& interrupts) {
  Guard guard(store, std::move(tokens_), admission_);
  http_.address = http_address_.ToString();
  const auto http = HttpServer::Start(http_, guard);
  RETURN_IF_ERROR(At("--http", http.status()));
  const auto grpc = GrpcServer::Start({.address = grpc_address_,
                                       .max_connections = http_.max_connections,
                                       .max_request_bytes = http_.max_body_bytes,
                                       .idle_timeout = http_.idle_timeout,
                                       .patience = http_.idle_timeout,
                                       .tls = http_.tls},
                                      guard);
  RETURN_IF_ERROR(At("--grpc", grpc.status()));
  http_address_.port = (*http)->port();
  grpc_address_.port = (*grpc)->port();
  Announce(log_, Cat("http: ", security_.has_tls() ? "https://" : "http://",
                     http_address_.ToString(), "/"));
  Announce(log_, Cat("grpc: ", grpc_address_.ToString()));
  interrupts.WaitForSignal();
  Log(LogLevel::kInfo, "stopping");
  if (interrupts.terminating()) Drain(guard);
  return absl::OkStatus();
}

// The ports stay open meanwhile, so that clients and health checks are told what is happening.
void Frontend::Drain(Guard& guard) const {
  if (const size_t left = guard.Drain(drain_timeout_); left > 0) {
    Log(LogLevel::kWarning,
        Cat("cancelling ", Plural(left, "request"), " after the --drain-timeout of ",
            absl::FormatDuration(drain_timeout_)));
  }
}

}  // namespace atl::cli
