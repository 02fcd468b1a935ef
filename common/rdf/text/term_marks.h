#pragma once

#include <array>
#include <string>
#include <string_view>

#include "common/rdf/term_id.h"
#include "common/rdf/text/term_block.h"

namespace atl {

// A set of the dictionary's resources and literals, at a bit for each index.
class TermMarks {
 public:
  // Ignores an ID that is not the dictionary's.
  void Add(TermId id) {
    if (!IsMarkable(id)) return;
    std::string& bits = bits_[static_cast<size_t>(SequenceOf(id))];
    if (IndexOf(id) / 8 >= bits.size()) bits.resize(IndexOf(id) / 8 + 1);
    reinterpret_cast<uint8_t&>(bits[IndexOf(id) / 8]) |= 1 << IndexOf(id) % 8;
  }

  bool Has(Sequence sequence, uint64_t index) const {
    const std::string& bits = bits_[static_cast<size_t>(sequence)];
    return index / 8 < bits.size() && (bits[index / 8] >> index % 8 & 1) != 0;
  }

  // True for an ID that is the dictionary's and not in the set.
  bool Omits(TermId id) const { return IsMarkable(id) && !Has(SequenceOf(id), IndexOf(id)); }

  uint64_t Count() const;

  // For each sequence: its size (varint), and its bits, lowest index first.
  std::string Encode() const;
  absl::Status AddEncoded(std::string_view encoded);

 private:
  static bool IsMarkable(TermId id) {
    return id >= MakeId(Tag::kBlank, 0) && TagOf(id) <= Tag::kTyped;
  }

  std::array<std::string, 2> bits_;
};

}  // namespace atl
