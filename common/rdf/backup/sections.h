#pragma once

// A backup is a store's statements as text, so it says nothing of slaves, IDs or pages:
//
//   "\x89Atoll backup\r\n\x1a" | header | statements ... | trailer
//
// Each of those parts is a section, with big-endian numbers:
//
//   kind (1 byte) | size (8 bytes) | payload of that size | checksum (8 bytes)
//
//   kind   payload
//   H      the format's version (varint), then the cover's name (varint length, bytes)
//   S      one zstd frame, with the next 4 MiB or less of one N-Quads document. That has a
//          statement on each line and nothing else, and a line may run on into the next section.
//   E      the number of statements (varint)
//
// A checksum is the XXH3-64 of kind, size and payload, seeded with the checksum before it, or with
// 0. So the trailer's covers everything, and a reader trusts no byte that it has not checked.
//
// Every version starts with this magic and a header section that opens with the version's number.
// From version 2, a statement's graph carries its label and time too: see stamped_graph.h.

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace atl::backup {

// As in PNG, the odd bytes show a transfer that took the file for text.
inline constexpr std::string_view kMagic = "\211Atoll backup\r\n\032";
inline constexpr uint64_t kVersion = 2;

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
