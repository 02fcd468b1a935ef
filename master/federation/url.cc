#include "master/federation/url.h"

#include <algorithm>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "common/base/status.h"

namespace atl {
namespace {

constexpr std::string_view kUserDelimiters = "!$&'()*+,;=:";
constexpr std::string_view kTargetDelimiters = "!$&'()*+,;=:@/?[]";

int DefaultPort(std::string_view scheme) { return scheme == "http" ? 80 : 443; }

bool IsWholeScheme(std::string_view prefix, std::string_view scheme) {
  return absl::EqualsIgnoreCase(ToAbsl(prefix), Cat(scheme, "://"));
}

// Leaves escapes, in upper case, for just the bytes that need or had to keep one.
std::string NormalizeEscapes(std::string_view text, std::string_view delimiters) {
  std::string normal;
  while (!text.empty()) {
    const bool escape = text.size() >= 3 && text[0] == '%' && absl::ascii_isxdigit(text[1]) &&
                        absl::ascii_isxdigit(text[2]);
    normal += escape ? PercentEncode(absl::HexStringToBytes(ToAbsl(text.substr(1, 2))))
                     : PercentEncode(text.substr(0, 1), delimiters);
    text.remove_prefix(escape ? 3 : 1);
  }
  return normal;
}

// Some servers take an escaped slash or a backslash for a slash, or drop what follows a ";".
bool HidesParentSegment(absl::string_view segment) {
  const std::string plain =
      absl::StrReplaceAll(segment, {{"%2F", "/"}, {"%5C", "/"}, {"%3B", ";"}});
  const std::string enclosed = Cat("/", plain, "/");
  return absl::StrContains(enclosed, "/../") || absl::StrContains(enclosed, "/..;");
}

// `path` is empty, or starts with a slash.
std::optional<std::string> WithoutDotSegments(const std::string& path) {
  if (path.empty()) return "/";
  std::vector<absl::string_view> kept;
  bool ends_in_dots = false;
  for (const absl::string_view segment : absl::StrSplit(ToAbsl(path).substr(1), '/')) {
    ends_in_dots = segment == "." || segment == "..";
    if (segment == ".." && !kept.empty()) kept.pop_back();
    if (ends_in_dots) continue;
    if (HidesParentSegment(segment)) return std::nullopt;
    kept.push_back(segment);
  }
  if (ends_in_dots) kept.emplace_back("");
  return "/" + absl::StrJoin(kept, "/");
}

bool IsHost(std::string_view host) {
  if (host.starts_with('[') && host.ends_with(']')) {
    return host.find_first_not_of("0123456789abcdef:.", 1) == host.size() - 1;
  }
  return !host.empty() && std::ranges::all_of(host, [](char byte) {
    return !absl::ascii_isascii(byte) || absl::ascii_isalnum(byte) ||
           absl::StrContains("-._", byte);
  });
}

bool ParseAuthority(std::string_view authority, WebUrl& url) {
  if (const size_t at = authority.rfind('@'); at != authority.npos) {
    url.user = NormalizeEscapes(authority.substr(0, at), kUserDelimiters) + "@";
    authority.remove_prefix(at + 1);
  }
  url.port = DefaultPort(url.scheme);
  if (const size_t colon = authority.rfind(':');
      colon != authority.npos && !authority.ends_with(']')) {
    const absl::string_view port = ToAbsl(authority.substr(colon + 1));
    if (!std::ranges::all_of(port, absl::ascii_isdigit)) return false;
    if (!port.empty() && (!absl::SimpleAtoi(port, &url.port) || url.port > 65535)) return false;
    authority = authority.substr(0, colon);
  }
  url.host = absl::AsciiStrToLower(ToAbsl(authority));
  return IsHost(url.host);
}

}  // namespace

std::optional<WebUrl> WebUrl::Parse(std::string_view text) {
  text = text.substr(0, text.find('#'));
  const size_t scheme_end = text.find("://");
  WebUrl url{.scheme = absl::AsciiStrToLower(ToAbsl(text.substr(0, scheme_end)))};
  if (scheme_end == text.npos || (url.scheme != "http" && url.scheme != "https")) {
    return std::nullopt;
  }
  text.remove_prefix(scheme_end + 3);
  const std::string_view authority = text.substr(0, text.find_first_of("/?"));
  if (!ParseAuthority(authority, url)) return std::nullopt;

  const std::string target = NormalizeEscapes(text.substr(authority.size()), kTargetDelimiters);
  const size_t query = std::min(target.find('?'), target.size());
  const std::optional<std::string> path = WithoutDotSegments(target.substr(0, query));
  if (!path) return std::nullopt;
  url.target = *path + target.substr(query);
  return url;
}

bool WebUrl::IsUnder(std::string_view prefix) const {
  if (IsWholeScheme(prefix, scheme)) return true;
  const std::optional<WebUrl> root = Parse(prefix);
  if (!root || root->scheme != scheme || root->host != host || root->port != port ||
      !target.starts_with(root->target)) {
    return false;
  }
  const std::string_view rest = std::string_view(target).substr(root->target.size());
  return rest.empty() || rest.starts_with('/') || rest.starts_with('?') ||
         root->target.ends_with('/') || absl::StrContains(root->target, '?');
}

std::string WebUrl::ToString() const {
  return Cat(scheme, "://", user, host, port == DefaultPort(scheme) ? "" : Cat(":", port), target);
}

bool IsUrlPrefix(std::string_view prefix) {
  return IsWholeScheme(prefix, "http") || IsWholeScheme(prefix, "https") ||
         WebUrl::Parse(prefix).has_value();
}

std::string WithoutUser(std::string url) {
  const size_t slashes = url.find("//");
  const size_t authority = slashes == std::string::npos ? 0 : slashes + 2;
  const size_t at = url.rfind('@', url.find_first_of("/?#", authority));
  if (at != std::string::npos && at >= authority) url.erase(authority, at + 1 - authority);
  return url;
}

std::string WithoutSecrets(std::string_view url) {
  return WithoutUser(std::string(url.substr(0, url.find('?'))));
}

std::string PercentEncode(std::string_view text, std::string_view kept) {
  std::string encoded;
  for (const char byte : text) {
    if (absl::ascii_isalnum(byte) || absl::StrContains("-._~", byte) ||
        absl::StrContains(ToAbsl(kept), byte)) {
      encoded.push_back(byte);
    } else {
      absl::StrAppendFormat(&encoded, "%%%02X", static_cast<unsigned char>(byte));
    }
  }
  return encoded;
}

}  // namespace atl
