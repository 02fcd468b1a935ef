#pragma once

#include <utility>

#include "absl/status/statusor.h"
#include "common/base/address.h"

namespace atl {

// Owns a file descriptor, or -1.
class Descriptor {
 public:
  explicit Descriptor(int value) : value_(value) {}
  Descriptor(Descriptor&& other) noexcept : value_(std::exchange(other.value_, -1)) {}
  ~Descriptor();

  int get() const { return value_; }

 private:
  int value_;
};

struct ListeningSocket {
  Descriptor descriptor;
  Address address;  // As bound: an IP address and a real port.
};

absl::StatusOr<ListeningSocket> Listen(const Address& address);

}  // namespace atl
