#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <variant>

namespace atl {

enum class LogLevel { kDebug, kInfo, kWarning, kError };

enum class LogFormat {
  kText,  // TIME LEVEL message name="value"
  kJson,  // {"time":"TIME","level":"LEVEL","message":"message","name":"value"}
};

struct LogField {
  std::string_view name;
  std::variant<std::string_view, uint64_t, double> value;
};

// Writes one line to standard error. Whatever a text holds, it cannot end the line, pass for
// another field or steer a terminal.
void Log(LogLevel level, std::string_view message, std::span<const LogField> fields = {});

// That line, without its end.
std::string LogLine(LogLevel level, std::string_view message, std::span<const LogField> fields);

// Drops messages below `level`. The default is kWarning; servers lower it.
void SetLogLevel(LogLevel level);
bool IsLogged(LogLevel level);

void SetLogFormat(LogFormat format);

}  // namespace atl
