#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "common/base/bytes.h"

// Protocol Buffers' wire format (https://protobuf.dev/programming-guides/encoding/), for the two
// messages that carry bulk: rows and chunks. Generated code would copy and allocate every string.
namespace atl::api {

enum class WireType : uint8_t { kVarint = 0, kFixed64 = 1, kSized = 2, kFixed32 = 5 };

constexpr uint64_t FieldTag(int number, WireType type) {
  return static_cast<uint64_t>(number) << 3 | static_cast<uint64_t>(type);
}

constexpr uint64_t SizedTag(int number) { return FieldTag(number, WireType::kSized); }
constexpr uint64_t VarintTag(int number) { return FieldTag(number, WireType::kVarint); }

// What stands before the `size` bytes of a string or a nested message.
inline void PutFieldHead(int number, size_t size, std::string& out) {
  PutVarint(SizedTag(number), out);
  PutVarint(size, out);
}

inline std::string FieldHead(int number, size_t size) {
  std::string head;
  PutFieldHead(number, size, head);
  return head;
}

// The bytes that such a field takes, head included, if its number is below 16.
constexpr size_t FieldBytes(size_t size) {
  size_t head = 2;
  for (size_t rest = size; rest >= 0x80; rest >>= 7) ++head;
  return head + size;
}

struct Field {
  uint64_t tag = 0;
  uint64_t value = 0;      // Of a varint.
  std::string_view bytes;  // Of any other type.
};

// Returns false at the end, or with reader.ok() cleared if the bytes are malformed.
inline bool ReadField(ByteReader& reader, Field& field) {
  if (reader.rest().empty()) return false;
  field.tag = reader.Varint();
  switch (static_cast<WireType>(field.tag & 7)) {
    case WireType::kVarint:
      field.value = reader.Varint();
      break;
    case WireType::kSized:
      field.bytes = reader.Sized();
      break;
    case WireType::kFixed64:
      field.bytes = reader.Bytes(sizeof(uint64_t));
      break;
    case WireType::kFixed32:
      field.bytes = reader.Bytes(sizeof(uint32_t));
      break;
    default:
      reader.Fail();
  }
  return reader.ok();
}

}  // namespace atl::api
