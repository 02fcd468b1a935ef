#pragma once

#include <cstdint>
#include <cstring>
#include <memory>
#include <string_view>

#include "common/rdf/text/term_block.h"

namespace atl {

// A block as the cache holds it. Most texts are like one of their neighbours but for a few bytes in
// the middle, so each is kept as a head and a tail of an earlier, whole text, with its own bytes
// between. Any one can be read without the others.
class CompactBlock {
 public:
  static constexpr size_t kSlack = 32;

  explicit CompactBlock(const TermBlock& block);

  size_t size() const { return size_; }
  size_t bytes() const { return bytes_; }

  size_t Length(size_t position) const {
    const Entry& entry = entries()[position];
    return entry.head + (entries()[position + 1].begin - entry.begin) + entry.tail;
  }

  // `out` must have room for the text and kSlack bytes more.
  std::string_view Read(size_t position, char* out) const {
    const Entry& entry = entries()[position];
    const size_t own = entries()[position + 1].begin - entry.begin;
    const char* const text = memory_.get();
    CopyLoosely(text + entries()[entry.model].begin, entry.head, out);
    CopyLoosely(text + entry.begin, own, out + entry.head);
    CopyLoosely(text + entries()[entry.model + 1].begin - entry.tail, entry.tail,
                out + entry.head + own);
    return {out, entry.head + own + entry.tail};
  }

  // Hints for a coming Read, in the order in which to give them.
  void PrefetchEntry(size_t position) const { __builtin_prefetch(entries() + position); }
  void PrefetchText(size_t position) const {
    __builtin_prefetch(memory_.get() + entries()[position].begin);
  }

 private:
  struct Entry {
    uint32_t begin = 0;  // Of its own bytes in memory_, which end where the next entry's begin.
    uint8_t model = 0;   // The position of the whole text.
    uint8_t head = 0;
    uint8_t tail = 0;
  };

  // May read and write up to kSlack bytes more.
  static void CopyLoosely(const char* from, size_t size, char* to) {
    std::memcpy(to, from, kSlack);
    if (size > kSlack) std::memcpy(to + kSlack, from + kSlack, size - kSlack);
  }

  const Entry* entries() const { return reinterpret_cast<const Entry*>(memory_.get()); }

  size_t size_;
  size_t bytes_ = 0;
  std::unique_ptr<char[]> memory_;  // One entry more than size_, the texts' own bytes, and slack.
};

}  // namespace atl
