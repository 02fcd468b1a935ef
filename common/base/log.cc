#include "common/base/log.h"

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>

#include <array>
#include <atomic>
#include <bit>
#include <memory>
#include <optional>

#include "absl/strings/str_format.h"
#include "absl/time/clock.h"
#include "common/base/status.h"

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

// Takes the first character off `text`, or else one byte, for which it gives nothing.
std::optional<char32_t> TakeCharacter(std::string_view& text) {
  constexpr std::array<char32_t, 5> kLeastOfSize = {0, 0, 0x80, 0x800, 0x10000};
  const std::string_view whole = text;
  const auto lead = static_cast<unsigned char>(text[0]);
  text.remove_prefix(1);
  const size_t size = std::countl_one(lead);
  if (size == 0) return lead;
  if (size == 1 || size > 4 || size > whole.size()) return std::nullopt;
  char32_t value = lead & (0x7f >> size);
  for (size_t i = 1; i < size; ++i) {
    if ((whole[i] & 0xc0) != 0x80) return std::nullopt;
    value = value << 6 | (whole[i] & 0x3f);
  }
  if (value < kLeastOfSize[size] || value > 0x10ffff || (value >= 0xd800 && value < 0xe000))
    return std::nullopt;
  text = whole.substr(size);
  return value;
}

// Controls, line separators and bidirectional marks.
bool Steers(char32_t value) {
  return value < 0x20 || (value >= 0x7f && value < 0xa0) || value == 0x200e || value == 0x200f ||
         (value >= 0x2028 && value <= 0x202e) || (value >= 0x2066 && value <= 0x2069);
}

// With `quoted`, the result is a JSON string.
std::string Escaped(std::string_view text, bool quoted) {
  std::string out;
  while (!text.empty()) {
    const char* const start = text.data();
    const std::optional<char32_t> value = TakeCharacter(text);
    if (quoted && (value == U'"' || value == U'\\')) out += '\\';
    if (quoted && value == U'\n') {
      out += "\\n";
    } else if (!value || Steers(*value)) {
      absl::StrAppendFormat(&out, "\\u%04X", uint32_t{value.value_or(0xfffd)});
    } else {
      out.append(start, text.data());
    }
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
