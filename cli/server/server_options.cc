#include "cli/server/server_options.h"

#include "cli/options/memory.h"
#include "cli/options/values.h"
#include "cli/terminal/output.h"
#include "common/base/status.h"
#include "common/rdf/read/characters.h"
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
  return {"insecure", "", "Listen beyond loopback with no credentials",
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
  const auto retain = [&master](const std::string& text) {
    ASSIGN_OR_RETURN(const absl::Duration age, ParseAge(text));
    master.retention = age == absl::ZeroDuration() ? absl::InfiniteDuration() : age;
    return absl::OkStatus();
  };
  options.push_back(
      {"retention", "AGE", "Delete triples this old, such as 30d (default: 0, never)", retain});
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

absl::Status CheckExposure(std::string_view option, const Address& address, bool insecure,
                           std::string_view remedy) {
  if (insecure || IsLoopback(address.host)) return absl::OkStatus();
  return absl::InvalidArgumentError(Cat(option, " ", address.ToString(),
                                        " is not a loopback address, and anyone who can reach it "
                                        "could read and change the data. Give ",
                                        remedy,
                                        ", or on a network that you trust, add --insecure"));
}

void BecomeServer(const LogOptions& log, Interrupts& interrupts) {
  SetLogLevel(log.level);
  SetLogFormat(log.format);
  interrupts.SetGrace(kTimeToStop);
}

void Announce(const LogOptions& log, std::string_view line) {
  Say(log.format == LogFormat::kJson ? LogLine(LogLevel::kInfo, line, {}) : line);
}

}  // namespace atl::cli
