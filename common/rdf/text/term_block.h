#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "common/rdf/term_id.h"

// The dictionary keeps text in blocks of neighbouring indexes. A stored block is one zstd frame of:
//
//   count (varint) | for each text: bytes shared with the one before, bytes that follow (varints) |
//   the bytes that follow, for each text in turn
namespace atl {

// Each has its own indexes. Stored, so the numbers are fixed.
enum class Sequence : uint8_t { kResources = 0, kLiterals = 1, kAnnotations = 2 };
inline constexpr size_t kSequenceCount = 3;

// For an ID that is the dictionary's.
constexpr Sequence SequenceOf(TermId id) {
  return IsStoredResource(id) ? Sequence::kResources : Sequence::kLiterals;
}

inline constexpr uint64_t kBlockTerms = 128;

// Names the block that holds an index.
constexpr uint64_t BlockKey(Sequence sequence, uint64_t index) {
  return static_cast<uint64_t>(sequence) << 56 | index / kBlockTerms;
}

class TermBlock {
 public:
  static absl::StatusOr<TermBlock> Decode(std::string_view stored);
  std::string Encode() const;

  void Append(std::string_view text) {
    text_.append(text);
    ends_.push_back(text_.size());
  }

  std::string_view operator[](size_t position) const {
    const uint32_t begin = position == 0 ? 0 : ends_[position - 1];
    return {text_.data() + begin, ends_[position] - begin};
  }

  size_t size() const { return ends_.size(); }
  size_t bytes() const { return text_.size() + ends_.size() * sizeof(uint32_t); }

 private:
  std::string text_;
  std::vector<uint32_t> ends_;
};

}  // namespace atl
