#include "common/base/log.h"

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <memory>

#include "absl/strings/str_format.h"
#include "absl/time/clock.h"
#include "common/base/status.h"
#include "common/base/utf8.h"

namespace atl {
namespace {

constexpr std::array kLevelNames = {"debug", "info", "warning", "error"};

std::atomic<LogLevel> least_level = LogLevel::kWarning;
std::atomic<LogFormat> log_format = LogFormat::kText;

spdlog::logger& Logger() {
  static spdlog::logger* const logger = [] {
    auto* made = new spdlog::logger("atoll", std::make_shared<spdlog::sinks::stderr_sink_mt>());
    made->set_pattern("%v");
    return made;
  }();
  return *logger;
}

// With `quoted`, the result is a JSON string.
std::string Escaped(std::string_view text, bool quoted) {
  std::string out;
  while (!text.empty()) {
    const auto [value, size] = DecodeUtf8(text);
    if (quoted && (value == U'"' || value == U'\\')) out += '\\';
    if (quoted && value == U'\n') {
      out += "\\n";
    } else if (size == 0 || SteersTerminal(value)) {
      absl::StrAppendFormat(&out, "\\u%04X", uint32_t{size == 0 ? U'\uFFFD' : value});
    } else {
      out.append(text.substr(0, size));
    }
    text.remove_prefix(std::max<size_t>(size, 1));
  }
  return quoted ? Cat("\"", out, "\"") : out;
}

std::string Spelled(std::string_view text) { return Escaped(text, /*quoted=*/true); }
std::string Spelled(uint64_t number) { return Cat(number); }
std::string Spelled(double number) { return absl::StrFormat("%.6f", number); }

}  // namespace

std::string LogLine(LogLevel level, std::string_view message, std::span<const LogField> fields) {
  const bool json = log_format == LogFormat::kJson;
  const char* const level_name = kLevelNames[static_cast<size_t>(level)];
  const std::string time = absl::FormatTime("%Y-%m-%dT%H:%M:%E3S", absl::Now(),
                                            json ? absl::UTCTimeZone() : absl::LocalTimeZone());
  std::string line = json ? Cat(R"({"time":")", time, R"(Z","level":")", level_name,
                                R"(","message":)", Spelled(message))
                          : Cat(time, " ", level_name, " ", Escaped(message, /*quoted=*/false));
  for (const auto& [name, value] : fields) {
    line += json ? Cat(",\"", name, "\":") : Cat(" ", name, "=");
    line += std::visit([](auto known) { return Spelled(known); }, value);
  }
  return json ? line + "}" : line;
}

void Log(LogLevel level, std::string_view message, std::span<const LogField> fields) {
  if (!IsLogged(level)) return;
  const std::string line = LogLine(level, message, fields);
  Logger().log(spdlog::level::info, spdlog::string_view_t(line));
}

void SetLogLevel(LogLevel level) { least_level = level; }

bool IsLogged(LogLevel level) { return level >= least_level.load(std::memory_order_relaxed); }

void SetLogFormat(LogFormat format) { log_format = format; }

}  // namespace atl
