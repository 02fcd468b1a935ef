#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "absl/time/time.h"
#include "common/base/commas.h"

// Text for people to read on a terminal.
namespace atl::cli {

// Spells out what could steer a terminal: C0 and C1 controls and bidirectional marks as \uXXXX, and
// bytes that are not UTF-8 as \xXX. Tabs and line ends (LF and CRLF) stay.
std::string EscapeControls(std::string_view text);

// Like EscapeControls, for a text that must stay on one line: tabs and line ends are escaped too.
std::string EscapeLine(std::string_view text);

// Applies EscapeControls to a text that comes in pieces, which may be cut anywhere.
class ControlFilter {
 public:
  std::string Add(std::string_view piece, bool last);

 private:
  std::string held_;
};

// The columns that escaped text takes.
size_t DisplayWidth(std::string_view text);

std::string Plural(uint64_t count, std::string_view noun);  // "1 row", "1,200 rows"
std::string Rounded(double number);                         // "950", "12.3k", "4.5M"
std::string BytesText(uint64_t bytes);                      // "950 B", "12.3 MiB"
std::string DurationText(absl::Duration duration);          // "12 ms", "3.4 s", "2 min 5 s"

}  // namespace atl::cli
