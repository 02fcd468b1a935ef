#include "master/api/http/transport/header_values.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "common/base/status.h"

namespace atl {
namespace {

// Takes what comes before the first `separator` outside quotes, and trims it.
std::string_view TakeUntil(char separator, std::string_view& text) {
  size_t end = 0;
  for (bool quoted = false; end < text.size() && (quoted || text[end] != separator); ++end) {
    if (text[end] == '"') quoted = !quoted;
    if (text[end] == '\\' && quoted) ++end;
  }
  const std::string_view taken = text.substr(0, end);
  text.remove_prefix(std::min(end + 1, text.size()));
  return ToStd(absl::StripAsciiWhitespace(ToAbsl(taken)));
}

}  // namespace

std::string_view WithoutParameters(std::string_view value) { return TakeUntil(';', value); }

std::string_view ParameterOf(std::string_view value, std::string_view name) {
  TakeUntil(';', value);
  while (!value.empty()) {
    std::string_view parameter = TakeUntil(';', value);
    if (!absl::EqualsIgnoreCase(ToAbsl(TakeUntil('=', parameter)), ToAbsl(name))) continue;
    const std::string_view found = TakeUntil(';', parameter);
    const bool quoted = found.size() >= 2 && found.starts_with('"') && found.ends_with('"');
    return quoted ? found.substr(1, found.size() - 2) : found;
  }
  return {};
}

std::vector<Preference> ParsePreferences(std::string_view header) {
  std::vector<Preference> preferences;
  while (!header.empty()) {
    const std::string_view entry = TakeUntil(',', header);
    Preference preference{WithoutParameters(entry)};
    if (double quality = 0; absl::SimpleAtod(ToAbsl(ParameterOf(entry, "q")), &quality)) {
      preference.quality = quality > 0 ? std::min(quality, 1.0) : 0;
    }
    if (!preference.value.empty()) preferences.push_back(preference);
  }
  return preferences;
}

}  // namespace atl
