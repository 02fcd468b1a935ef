#include "cli/commands/serving.h"

#include <utility>

#include "cli/options/memory.h"
#include "cli/options/values.h"
#include "cli/terminal/output.h"
#include "common/base/status.h"
#include "common/rdf/read/characters.h"
#include "master/api/grpc/grpc_server.h"
#include "master/federation/url.h"

namespace atl::cli {
namespace {

absl::StatusOr<std::string> ParseUrlPrefix(const std::string& text) {
  if (IsUrlPrefix(text)) return text;
  return absl::InvalidArgumentError(
      Cat(QuoteForMessage(WithoutSecrets(text)),
          " is not the start of an http or https URL, such as https://example.org/data/"));
}

absl::StatusOr<LogLevel> ParseLogLevel(const std::string& text) {
  if (text == "debug") return LogLevel::kDebug;
  if (text == "info") return LogLevel::kInfo;
  if (text == "warning") return LogLevel::kWarning;
  if (text == "error") return LogLevel::kError;
  return absl::InvalidArgumentError(
      Cat(QuoteForMessage(text), " is not debug, info, warning or error"));
}

absl::StatusOr<LogFormat> ParseLogFormat(const std::string& text) {
  if (text == "text") return LogFormat::kText;
  if (text == "json") return LogFormat::kJson;
  return absl::InvalidArgumentError(Cat(QuoteForMessage(text), " is not text or json"));
}

}  // namespace

Option LogLevelOption(LogOptions& log) {
  return {"log-level", "LEVEL", "debug, info (the default), warning or error",
          Into(log.level, ParseLogLevel)};
}

Option LogFormatOption(LogOptions& log) {
  return {"log-format", "FORMAT", "text (the default) or json", Into(log.format, ParseLogFormat)};
}

Option DataOption(std::filesystem::path& directory) {
  return {.name = "data",
          .value_name = "DIR",
          .help = "Where the data lives; made if it is missing",
          .set = Into(directory, ParseText),
          .required = true};
}

Option MemoryOption(size_t& bytes) {
  return {"memory", "SIZE", "Such as 512M or 8G (default: a quarter of all)",
          Into(bytes, ParseMemory)};
}

Option SlaveCountOption(std::optional<size_t>& count) {
  return {"slaves", "N", "For a new store (default: one a core, up to 4)",
          Into(count, ParseSlaveCount)};
}

Option InsecureOption(bool& insecure) {
  return {"insecure", "", "Allow listening beyond loopback, open to all",
          Into(insecure, ParseSwitch)};
}

Option AllowLoadOption(MasterOptions& master) {
  return {.name = "allow-load",
          .value_name = "URL",
          .help = "Let LOAD fetch the URLs under this one (repeatable)",
          .set = Onto(master.load_sources, ParseUrlPrefix),
          .repeatable = true};
}

void AddQueryOptions(MasterOptions& master, std::vector<Option>& options) {
  const auto allow = [&master](const std::string& text) {
    ASSIGN_OR_RETURN(const auto endpoint, ParseEndpoint(text));
    master.service_endpoints[endpoint.first] = endpoint.second;
    return absl::OkStatus();
  };
  options.push_back({"union-default-graph", "", "Make the default graph the union of all graphs",
                     Into(master.union_default_graph, ParseSwitch)});
  options.push_back({.name = "allow-service",
                     .value_name = "IRI[=URL]",
                     .help = "Let SERVICE call this endpoint (repeatable)",
                     .set = allow,
                     .repeatable = true});
  options.push_back({"service-timeout", "SECONDS", "Limit on each SERVICE call (default: 60)",
                     Into(master.service_timeout, ParseTimeout)});
}

absl::Status CheckExposure(std::string_view option, const Address& address, bool insecure) {
  if (insecure || IsLoopback(address.host)) return absl::OkStatus();
  return absl::InvalidArgumentError(
      Cat(option, " ", address.ToString(),
          " is not a loopback address, and anyone who can reach it could read and change the data. "
          "On a network that you trust, add --insecure"));
}

void BecomeServer(const LogOptions& log, Interrupts& interrupts) {
  SetLogLevel(log.level);
  SetLogFormat(log.format);
  interrupts.SetGrace(absl::Minutes(1));
}

void Announce(const LogOptions& log, std::string_view line) {
  Say(log.format == LogFormat::kJson ? LogLine(LogLevel::kInfo, line, {}) : line);
}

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
  options.push_back(InsecureOption(insecure_));
  return options;
}

absl::Status Frontend::Check() const {
  RETURN_IF_ERROR(CheckExposure("--http", http_address_, insecure_));
  return CheckExposure("--grpc", grpc_address_, insecure_);
}

absl::Status Frontend::Serve(Service& store, Interrupts& interrupts) {
  http_.address = http_address_.ToString();
  const auto http = HttpServer::Start(http_, store);
  RETURN_IF_ERROR(At("--http", http.status()));
  const auto grpc = GrpcServer::Start(grpc_address_, store);
  RETURN_IF_ERROR(At("--grpc", grpc.status()));
  http_address_.port = (*http)->port();
  grpc_address_.port = (*grpc)->port();
  Announce(log_, Cat("http: http://", http_address_.ToString(), "/"));
  Announce(log_, Cat("grpc: ", grpc_address_.ToString()));
  interrupts.WaitForSignal();
  Log(LogLevel::kInfo, "stopping");
  return absl::OkStatus();
}

}  // namespace atl::cli
