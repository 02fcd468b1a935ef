#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "common/base/bytes.h"

// Each stored statement has a stamp:
//
//   visibility label (24 bits) | seconds since 1970 at its last insertion (40 bits)
//
// A statement is stored once for each label that it has been given.
namespace atl {

// The master's number for a label.
using LabelId = uint32_t;
inline constexpr LabelId kNoLabel = 0;

inline constexpr int kTimeBits = 40;
inline constexpr uint64_t kLastTime = (uint64_t{1} << kTimeBits) - 1;

constexpr uint64_t MakeStamp(LabelId label, uint64_t time) {
  return uint64_t{label} << kTimeBits | time;
}
constexpr LabelId LabelOf(uint64_t stamp) { return stamp >> kTimeBits; }
constexpr uint64_t TimeOf(uint64_t stamp) { return stamp & kLastTime; }

// Which stored statements a request sees. By default, all.
struct Sight {
  bool Reads(LabelId label) const {
    if (label == kNoLabel || every_label) return true;
    return label / 8 < labels.size() && (labels[label / 8] >> label % 8 & 1) != 0;
  }
  bool Admits(uint64_t stamp) const { return TimeOf(stamp) >= since && Reads(LabelOf(stamp)); }

  void Allow(LabelId label) {
    if (label / 8 >= labels.size()) labels.resize(label / 8 + 1);
    labels[label / 8] = static_cast<char>(labels[label / 8] | 1 << label % 8);
  }

  // Nothing for the default, else:  since (varint) | every_label (1 byte) | labels
  std::string Encode() const {
    std::string bytes;
    if (*this == Sight()) return bytes;
    PutVarint(since, bytes);
    bytes.push_back(every_label ? 1 : 0);
    return bytes + labels;
  }

  static Sight Decode(std::string_view bytes) {
    if (bytes.empty()) return {};
    ByteReader in(bytes);
    return {in.Varint(), in.Byte() != 0, std::string(in.rest())};
  }

  bool operator==(const Sight&) const = default;

  uint64_t since = 0;  // The earliest time.
  bool every_label = true;
  std::string labels;  // Otherwise, a bit for each that it reads.
};

}  // namespace atl
