#include "cli/terminal/text.h"

#include <utf8proc.h>

#include <algorithm>
#include <utility>

#include "absl/strings/str_format.h"
#include "common/base/status.h"
#include "common/base/utf8.h"

namespace atl::cli {
namespace {

bool IsPrintableAscii(char byte) { return byte >= ' ' && byte <= '~'; }

std::string Escape(std::string_view text, bool keep_layout) {
  std::string out;
  out.reserve(text.size());
  while (!text.empty()) {
    if (IsPrintableAscii(text[0]) ||
        (keep_layout && (text[0] == '\t' || text[0] == '\n' || text.starts_with("\r\n")))) {
      out.push_back(text[0]);
      text.remove_prefix(1);
      continue;
    }
    const CodePoint next = DecodeUtf8(text);
    if (next.size == 0) {
      absl::StrAppendFormat(&out, "\\x%02X", static_cast<unsigned char>(text[0]));
    } else if (SteersTerminal(next.value)) {
      absl::StrAppendFormat(&out, "\\u%04X", static_cast<uint32_t>(next.value));
    } else {
      out.append(text.substr(0, next.size));
    }
    text.remove_prefix(std::max<size_t>(next.size, 1));
  }
  return out;
}

// The bytes at the end whose meaning depends on what follows: a CR, or what may be half a
// character.
size_t UndecidedBytes(std::string_view text) {
  if (text.ends_with('\r')) return 1;
  for (size_t size = 1; size <= std::min<size_t>(3, text.size()); ++size) {
    const std::string_view tail = text.substr(text.size() - size);
    if (static_cast<unsigned char>(tail[0]) >= 0xc0) return DecodeUtf8(tail).size == 0 ? size : 0;
  }
  return 0;
}

}  // namespace

std::string EscapeControls(std::string_view text) { return Escape(text, /*keep_layout=*/true); }

std::string EscapeLine(std::string_view text) { return Escape(text, /*keep_layout=*/false); }

std::string ControlFilter::Add(std::string_view piece, bool last) {
  std::string text = std::exchange(held_, {}).append(piece);
  const size_t decided = text.size() - (last ? 0 : UndecidedBytes(text));
  held_ = text.substr(decided);
  text.resize(decided);
  return EscapeControls(text);
}

size_t DisplayWidth(std::string_view text) {
  size_t width = 0;
  while (!text.empty()) {
    const CodePoint next = IsPrintableAscii(text[0]) ? CodePoint() : DecodeUtf8(text);
    width += next.size == 0 ? 1 : utf8proc_charwidth(static_cast<utf8proc_int32_t>(next.value));
    text.remove_prefix(std::max<size_t>(next.size, 1));
  }
  return width;
}

std::string Plural(uint64_t count, std::string_view noun) {
  return Cat(WithCommas(count), " ", noun, count == 1 ? "" : "s");
}

std::string Rounded(double number) {
  if (number < 999.5) return absl::StrFormat("%.0f", number);
  std::string_view units = "kMGT";
  for (number /= 1000; number >= 999.95 && units.size() > 1; number /= 1000) units.remove_prefix(1);
  return absl::StrFormat("%.1f%c", number, units[0]);
}

std::string BytesText(uint64_t bytes) {
  if (bytes < 1024) return Cat(bytes, " B");
  std::string_view units = "KMGTP";
  double number = static_cast<double>(bytes) / 1024;
  for (; number >= 1023.95 && units.size() > 1; number /= 1024) units.remove_prefix(1);
  return absl::StrFormat("%.1f %ciB", number, units[0]);
}

std::string DurationText(absl::Duration duration) {
  const double milliseconds = absl::ToDoubleMilliseconds(duration);
  if (milliseconds < 9.95) return absl::StrFormat("%.1f ms", milliseconds);
  if (milliseconds < 999.5) return absl::StrFormat("%.0f ms", milliseconds);
  if (milliseconds < 59'950) return absl::StrFormat("%.1f s", milliseconds / 1000);
  const int64_t seconds = absl::ToInt64Seconds(duration + absl::Milliseconds(500));
  if (seconds < 3600) return Cat(seconds / 60, " min ", seconds % 60, " s");
  return Cat(seconds / 3600, " h ", seconds / 60 % 60, " min");
}

}  // namespace atl::cli
