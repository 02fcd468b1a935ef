#include "common/base/log.h"

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>

#include <memory>
#include <string>

#include "absl/strings/str_format.h"

namespace atl {
namespace {

spdlog::logger& Logger() {
  static spdlog::logger* const logger = [] {
    auto* made = new spdlog::logger("atoll", std::make_shared<spdlog::sinks::stderr_sink_mt>());
    made->set_pattern("%Y-%m-%dT%H:%M:%S.%e %l %v");
    made->set_level(spdlog::level::warn);
    return made;
  }();
  return *logger;
}

spdlog::level::level_enum ToSpdlog(LogLevel level) {
  if (level == LogLevel::kInfo) return spdlog::level::info;
  return level == LogLevel::kWarning ? spdlog::level::warn : spdlog::level::err;
}

}  // namespace

void Log(LogLevel level, std::string_view message) {
  std::string line;
  unsigned char previous = 0;
  for (const unsigned char byte : message) {
    const bool c1_control = previous == 0xc2 && byte >= 0x80 && byte < 0xa0;
    if (c1_control) line.pop_back();
    if (byte < 0x20 || byte == 0x7f || c1_control) {
      absl::StrAppendFormat(&line, "\\u%04X", byte);
    } else {
      line.push_back(static_cast<char>(byte));
    }
    previous = byte;
  }
  Logger().log(ToSpdlog(level), spdlog::string_view_t(line));
}

void SetLogLevel(LogLevel level) { Logger().set_level(ToSpdlog(level)); }

}  // namespace atl
