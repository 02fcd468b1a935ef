#pragma once

#include <string_view>

namespace atl {

enum class LogLevel { kInfo, kWarning, kError };

// Writes one line to standard error, with control characters escaped.
void Log(LogLevel level, std::string_view message);

// Drops messages below `level`. The default is kWarning; servers lower it.
void SetLogLevel(LogLevel level);

}  // namespace atl
