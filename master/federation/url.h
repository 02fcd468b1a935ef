#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace atl {

// An http or https URL in the one spelling that is both checked and fetched (RFC 3986, 6.2.2), so
// that no other parser can read it differently.
struct WebUrl {
  // Nothing for another scheme, a malformed authority, or a path whose meaning depends on the
  // server, such as "/a/..%2Fb".
  static std::optional<WebUrl> Parse(std::string_view text);

  // Whether this has the scheme, host and port of `prefix`, and its path up to a whole segment.
  // The prefixes "http://" and "https://" take in every host.
  bool IsUnder(std::string_view prefix) const;

  std::string ToString() const;

  std::string scheme;
  std::string user;  // With its password and its "@", or empty.
  std::string host;
  int port = 0;
  std::string target;  // The path and the query.
};

// Whether any URL can be under `prefix`.
bool IsUrlPrefix(std::string_view prefix);

std::string WithoutUser(std::string url);

// The URL as a message may show it: its user, password and parameters may be secrets.
std::string WithoutSecrets(std::string_view url);

// Encodes all but letters, digits, "-._~" and the characters of `kept`.
std::string PercentEncode(std::string_view text, std::string_view kept = {});

}  // namespace atl
