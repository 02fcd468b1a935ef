#include "common/base/address.h"

#include <arpa/inet.h>
#include <netinet/in.h>

#include <algorithm>
#include <charconv>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "common/base/status.h"

namespace atl {
namespace {

absl::Status BadAddress(std::string_view text, std::string_view cause) {
  return absl::InvalidArgumentError(
      Cat("\"", absl::CHexEscape(ToAbsl(text)), "\" is not HOST:PORT: ", cause));
}

bool IsHostCharacter(char character) {
  return absl::ascii_isalnum(character) || character == '.' || character == '-' || character == '_';
}

bool IsIpv6(std::string_view host) {
  const std::string without_zone(host.substr(0, host.find('%')));
  in6_addr address{};
  return inet_pton(AF_INET6, without_zone.c_str(), &address) == 1;
}

}  // namespace

std::string Address::ToString() const {
  return host.find(':') == std::string::npos ? Cat(host, ":", port) : Cat("[", host, "]:", port);
}

absl::StatusOr<Address> ParseAddress(std::string_view text) {
  if (text.find("://") != std::string_view::npos) return BadAddress(text, "leave out the scheme");
  const size_t colon = text.rfind(':');
  if (colon == std::string_view::npos || text.ends_with(']')) {
    return BadAddress(text, "the port is missing");
  }
  std::string_view host = text.substr(0, colon);
  if (host.empty()) return BadAddress(text, "the host is missing");
  if (host.starts_with('[') && host.ends_with(']')) {
    host = host.substr(1, host.size() - 2);
    if (!IsIpv6(host)) return BadAddress(text, "the brackets hold no IPv6 address");
  } else if (host.find(':') != std::string_view::npos) {
    return BadAddress(text, "an IPv6 address goes in brackets, as in [::1]:7480");
  } else if (!std::all_of(host.begin(), host.end(), IsHostCharacter)) {
    return BadAddress(text, "a host name has only letters, digits, '.', '-' and '_'");
  }

  Address address{std::string(host)};
  const char* end = text.data() + text.size();
  const auto parsed = std::from_chars(text.data() + colon + 1, end, address.port);
  if (parsed.ec != std::errc() || parsed.ptr != end) {
    return BadAddress(text, "the port must be a number from 0 to 65535");
  }
  return address;
}

bool IsLoopback(std::string_view host) {
  if (absl::EqualsIgnoreCase(ToAbsl(host), "localhost")) return true;
  const std::string terminated(host);
  if (in_addr ipv4{}; inet_pton(AF_INET, terminated.c_str(), &ipv4) == 1) {
    return ntohl(ipv4.s_addr) >> 24 == IN_LOOPBACKNET;
  }
  in6_addr ipv6{};
  if (inet_pton(AF_INET6, terminated.c_str(), &ipv6) != 1) return false;
  return IN6_IS_ADDR_LOOPBACK(&ipv6) ||
         (IN6_IS_ADDR_V4MAPPED(&ipv6) && ipv6.s6_addr[12] == IN_LOOPBACKNET);
}

}  // namespace atl
