#pragma once

#include <optional>
#include <vector>

#include "common/exec/batch.h"

namespace atl {

// Numbers a set of IDs that lie close together, in rising order, with a bit for each ID in their
// range. Neighbouring IDs share a word, so keys that come nearly in order seldom miss the
// processor's cache, however many there are.
class DenseKeys {
 public:
  // Nothing if the bits would take more room than a hash table.
  static std::optional<DenseKeys> Of(const Column& keys);

  // As RowTable::Find.
  void Find(const TermId* keys, size_t rows, Selection& numbers) const;

  size_t size() const { return size_; }

 private:
  struct Word {
    uint32_t bits = 0;
    uint32_t before = 0;  // The bits that are set in earlier words.
  };

  uint64_t least_ = 0;
  size_t size_ = 0;
  std::vector<Word> words_;  // The last is empty, and stands for all IDs outside the range.
};

}  // namespace atl
