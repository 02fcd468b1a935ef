#pragma once

#include <algorithm>
#include <span>
#include <utility>
#include <vector>

#include "common/base/memory/huge_pages.h"
#include "master/dictionary/fingerprint.h"

namespace atl {

// The terms that a write has met lately, in memory. Slots are chosen by a fingerprint's top bits,
// so the table is nearly in order, and growing or sorting it reads memory from end to end.
class FingerprintTable {
 public:
  struct Slot {
    uint64_t high = 0;
    uint32_t low = 0;
    bool stored = false;  // A run has it.
    TermId id = kUnbound;
  };

  // The slot that has the fingerprint, or else the free one where it belongs.
  Slot& Find(const Fingerprint& fingerprint) {
    size_t index = Home(fingerprint);
    while (slots_[index].id != kUnbound &&
           (slots_[index].high != fingerprint.high || slots_[index].low != fingerprint.low)) {
      index = index + 1 == slots_.size() ? 0 : index + 1;
    }
    return slots_[index];
  }

  void Prefetch(const Fingerprint& fingerprint) const {
    __builtin_prefetch(&slots_[Home(fingerprint)]);
  }

  // Requires room, and that the fingerprint is absent.
  void Insert(const Fingerprint& fingerprint, TermId id, bool stored) {
    Find(fingerprint) = {fingerprint.high, fingerprint.low, stored, id};
    ++size_;
  }

  bool HasRoomFor(size_t more) const { return (size_ + more) * 4 <= slots_.size() * 3; }
  size_t size() const { return size_; }
  size_t bytes() const { return slots_.size() * sizeof(Slot); }

  void Resize(size_t bytes) {
    const std::vector<Slot> old = std::exchange(slots_, {});
    slots_.reserve(bytes / sizeof(Slot));
    AdviseHugePages(slots_);
    slots_.resize(bytes / sizeof(Slot));
    for (const Slot& slot : old) {
      if (slot.id != kUnbound) Find({slot.high, slot.low}) = slot;
    }
  }

  // Gives, in order, the entries that are not stored. The table is of no use until Clear.
  std::span<const Slot> SortNew(bool with_blanks) {
    const auto dropped = std::ranges::remove_if(slots_, [with_blanks](const Slot& slot) {
      return slot.id == kUnbound || slot.stored || (!with_blanks && TagOf(slot.id) == Tag::kBlank);
    });
    const std::span kept(slots_.begin(), dropped.begin());
    const auto fingerprint = [](const Slot& slot) { return Fingerprint{slot.high, slot.low}; };
    for (auto next = kept.begin(); next != kept.end(); ++next) {
      for (auto at = next; at != kept.begin() && fingerprint(at[0]) < fingerprint(at[-1]); --at)
        std::iter_swap(at, at - 1);
    }
    return kept;
  }

  void Clear() {
    std::ranges::fill(slots_, Slot());
    size_ = 0;
  }

 private:
  size_t Home(const Fingerprint& fingerprint) const {
    return static_cast<__uint128_t>(fingerprint.high) * slots_.size() >> 64;
  }

  std::vector<Slot> slots_{16};
  size_t size_ = 0;
};

}  // namespace atl
