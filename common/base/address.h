#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

namespace atl {

struct Address {
  std::string host;   // A name, or an IP address without brackets.
  uint16_t port = 0;  // A listener takes 0 as any free port.

  // HOST:PORT, with an IPv6 address in brackets.
  std::string ToString() const;

  bool operator==(const Address& other) const = default;
};

// Parses HOST:PORT, such as "localhost:7480" or "[::1]:7480". Fails with InvalidArgument.
absl::StatusOr<Address> ParseAddress(std::string_view text);

// Whether `host` is "localhost" or a loopback IP address. No name is looked up.
bool IsLoopback(std::string_view host);

}  // namespace atl
