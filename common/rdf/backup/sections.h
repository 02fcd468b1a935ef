#pragma once

// What a backup's writer and reader share. The format is drawn in backup_writer.cc.

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace atl::backup {

// As in PNG, the odd bytes show a transfer that took the file for text.
inline constexpr std::string_view kMagic = "\211Atoll backup\r\n\032";
inline constexpr uint64_t kVersion = 1;

enum class SectionKind : char { kHeader = 'H', kStatements = 'S', kTrailer = 'E' };

inline constexpr size_t kSectionHeadBytes = 1 + sizeof(uint64_t);
inline constexpr size_t kMaxTextBytes = 4 << 20;  // In one section, before compression.
inline constexpr size_t kMaxPayloadBytes = 2 * kMaxTextBytes;

// Each section's checksum is seeded with the one before it.
class ChecksumChain {
 public:
  // `section` is the kind, the size and the payload.
  uint64_t Add(std::string_view section);

  // A whole section, with its checksum.
  std::string Seal(SectionKind kind, std::string_view payload);

 private:
  uint64_t last_ = 0;
};

}  // namespace atl::backup
