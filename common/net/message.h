#pragma once

#include <string>
#include <string_view>

#include "common/base/status.h"

namespace atl {

// Parses a Protocol Buffers message that a node sent or stored, or passes on the failure to get it.
template <typename Message>
absl::StatusOr<Message> Parse(const absl::StatusOr<std::string>& bytes) {
  if (!bytes.ok()) return bytes.status();
  Message message;
  if (message.ParseFromString(*bytes)) return message;
  return absl::DataLossError(Cat("a record is damaged: ", message.GetTypeName()));
}

}  // namespace atl
