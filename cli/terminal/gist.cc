#include "cli/terminal/gist.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "common/base/status.h"
#include "common/base/utf8.h"

namespace atl::cli {
namespace {

// Most queries start with the same declarations, which tell them apart least.
std::string_view PastDeclarations(std::string_view text) {
  while (true) {
    const absl::string_view rest = absl::StripLeadingAsciiWhitespace(ToAbsl(text));
    const size_t end = rest.find(rest.substr(0, 1) == "#" ? '\n' : '>');
    const bool passed_over = absl::StartsWithIgnoreCase(rest, "PREFIX") ||
                             absl::StartsWithIgnoreCase(rest, "BASE") ||
                             absl::StartsWith(rest, "#");
    if (!passed_over || end == rest.npos) return ToStd(rest);
    text = ToStd(rest.substr(end + 1));
  }
}

}  // namespace

std::string Gist(std::string_view text, size_t most_bytes) {
  std::string line(PastDeclarations(text));
  std::ranges::replace_if(line, absl::ascii_isspace, ' ');
  absl::RemoveExtraAsciiWhitespace(&line);
  return Shortened(line, most_bytes);
}

}  // namespace atl::cli
