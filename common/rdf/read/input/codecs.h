#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string_view>

#include "absl/status/statusor.h"

namespace atl {

// Decompresses one member of a file, which may hold many end to end.
//
// These wrap each format's own library: libarchive's gzip filter checks no CRC, and ends quietly at
// a damaged member header.
class Codec {
 public:
  Codec() = default;
  Codec(const Codec&) = delete;
  Codec& operator=(const Codec&) = delete;
  virtual ~Codec() = default;

  // Advances both past what it used. True once the member is complete and all of it is out.
  virtual absl::StatusOr<bool> Step(std::span<char>& input, std::span<char>& output) = 0;
};

struct Compression {
  std::string_view name;
  std::unique_ptr<Codec> (*new_codec)();
};

inline constexpr size_t kCompressionMagicBytes = 10;

// The compression that the first bytes of a file announce, or null.
const Compression* FindCompression(std::string_view head);

}  // namespace atl
