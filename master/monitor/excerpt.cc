#include "master/monitor/excerpt.h"

#include "common/base/status.h"
#include "common/base/utf8.h"
#include "common/rdf/read/characters.h"

namespace atl {
namespace {

constexpr std::string_view kEllipsis = "…";

std::string AsUtf8(std::string_view text) {
  std::string valid;
  while (true) {
    const size_t length = ValidUtf8Length(text);
    valid += text.substr(0, length);
    if (length == text.size()) return valid;
    valid += "\uFFFD";
    text.remove_prefix(length + 1);
  }
}

}  // namespace

std::string Excerpt(std::string_view text) { return Shortened(text, kExcerptBytes, kEllipsis); }

std::string Presentable(std::string_view text) {
  constexpr std::string_view kSchemeEnd = "://";
  std::string shown;
  for (size_t found = 0; (found = text.find(kSchemeEnd)) != text.npos;) {
    shown += text.substr(0, found + kSchemeEnd.size());
    text.remove_prefix(found + kSchemeEnd.size());
    const std::string_view authority = text.substr(0, text.find_first_of("/?#<>\" \t\r\n"));
    size_t hidden = authority.rfind('@');
    // An excerpt may end within a password.
    if (authority.size() == text.size() && text.ends_with(kEllipsis))
      hidden = text.size() - kEllipsis.size();
    if (hidden == text.npos) continue;
    shown += "***";
    text.remove_prefix(hidden);
  }
  return AsUtf8(shown.append(text));
}

}  // namespace atl
