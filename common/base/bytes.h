#pragma once

#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>

namespace atl {

inline void PutVarint(uint64_t value, std::string& out) {
  for (; value >= 0x80; value >>= 7) out.push_back(static_cast<char>(value | 0x80));
  out.push_back(static_cast<char>(value));
}

inline void PutSized(std::string_view bytes, std::string& out) {
  PutVarint(bytes.size(), out);
  out.append(bytes);
}

// Big-endian, so that keys sort as their numbers do.
inline void PutOrdered(uint64_t value, std::string& out) {
  const uint64_t swapped = __builtin_bswap64(value);
  out.append(reinterpret_cast<const char*>(&swapped), sizeof swapped);
}

// Little-endian, from any alignment.
inline uint64_t Load64(const void* bytes) {
  uint64_t value = 0;
  std::memcpy(&value, bytes, sizeof value);
  return value;
}

// How many bytes the two start with in common.
inline size_t SharedPrefix(std::string_view left, std::string_view right) {
  const size_t most = left.size() < right.size() ? left.size() : right.size();
  size_t shared = 0;
  for (; shared + sizeof(uint64_t) <= most; shared += sizeof(uint64_t)) {
    const uint64_t difference = Load64(&left[shared]) ^ Load64(&right[shared]);
    if (difference != 0) return shared + __builtin_ctzll(difference) / 8;
  }
  while (shared < most && left[shared] == right[shared]) ++shared;
  return shared;
}

// Spreads every bit of `value` over the result. It decides where stored triples live, so it must
// never change.
constexpr uint64_t Mix(uint64_t value) {
  value = (value ^ (value >> 32)) * 0xd6e8feb86659fd93;
  value = (value ^ (value >> 32)) * 0xd6e8feb86659fd93;
  return value ^ (value >> 32);
}

// Reads what the Put functions wrote. Reading past the end gives zeros and clears ok(), so that a
// decoder checks once, at its end.
class ByteReader {
 public:
  explicit ByteReader(std::string_view bytes) : rest_(bytes) {}

  uint8_t Byte() {
    const std::string_view byte = Bytes(1);
    return byte.empty() ? 0 : static_cast<uint8_t>(byte[0]);
  }

  uint64_t Varint() {
    uint64_t value = 0;
    for (int shift = 0; shift < 64; shift += 7) {
      const uint8_t byte = Byte();
      value |= static_cast<uint64_t>(byte & 0x7f) << shift;
      if (byte < 0x80) return value;
    }
    Fail();
    return 0;
  }

  uint64_t Ordered() {
    const std::string_view bytes = Bytes(sizeof(uint64_t));
    return bytes.empty() ? 0 : __builtin_bswap64(Load64(bytes.data()));
  }

  std::string_view Sized() { return Bytes(Varint()); }

  std::string_view Bytes(size_t size) {
    if (size > rest_.size()) [[unlikely]] {
      Fail();
      return {};
    }
    const std::string_view bytes(rest_.data(), size);
    rest_.remove_prefix(size);
    return bytes;
  }

  void Fail() {
    ok_ = false;
    rest_ = {};
  }

  bool ok() const { return ok_; }
  std::string_view rest() const { return rest_; }

 private:
  std::string_view rest_;
  bool ok_ = true;
};

}  // namespace atl
