#include "common/rdf/text/compact_block.h"

#include <algorithm>
#include <array>
#include <vector>

#include "common/base/bytes.h"

namespace atl {
namespace {

constexpr size_t kLongestPart = 255;

// How many of the latest whole texts a text is compared with. A resource's properties take turns.
constexpr size_t kModels = 8;

// A likeness that leaves no more than this ends the search.
constexpr size_t kFewBytes = 4;

size_t SharedSuffix(std::string_view left, std::string_view right) {
  const size_t most = std::min(left.size(), right.size());
  size_t shared = 0;
  for (; shared + sizeof(uint64_t) <= most; shared += sizeof(uint64_t)) {
    const size_t back = shared + sizeof(uint64_t);
    const uint64_t difference =
        Load64(&left[left.size() - back]) ^ Load64(&right[right.size() - back]);
    if (difference != 0) return shared + __builtin_clzll(difference) / 8;
  }
  while (shared < most && left[left.size() - 1 - shared] == right[right.size() - 1 - shared])
    ++shared;
  return shared;
}

struct Likeness {
  size_t model = 0;
  size_t head = 0;
  size_t tail = 0;

  size_t shared() const { return head + tail; }
};

// `models` has the latest used last. A text that none is much like becomes one.
Likeness Liken(const TermBlock& block, size_t position, std::vector<size_t>& models) {
  const std::string_view text = block[position];
  Likeness best;
  for (auto model = models.rbegin(); model != models.rend(); ++model) {
    const size_t head = std::min(SharedPrefix(text, block[*model]), kLongestPart);
    const size_t tail = std::min(SharedSuffix(text.substr(head), block[*model]), kLongestPart);
    if (head + tail > best.shared()) best = {*model, head, tail};
    if (text.size() - best.shared() <= kFewBytes) break;
  }
  if (text.empty()) return {};
  const size_t own = text.size() - best.shared();
  if (best.shared() > 0 && (own <= kFewBytes || own * 6 <= text.size() || own > kLongestPart)) {
    std::erase(models, best.model);
    models.push_back(best.model);
    return best;
  }
  if (models.size() == kModels) models.erase(models.begin());
  models.push_back(position);
  return {};
}

}  // namespace

CompactBlock::CompactBlock(const TermBlock& block) : size_(block.size()) {
  static_assert(kBlockTerms <= 256);
  std::array<Entry, kBlockTerms + 1> entries;
  std::vector<size_t> models;
  size_t end = (size_ + 1) * sizeof(Entry);
  for (size_t i = 0; i < size_; ++i) {
    const Likeness likeness = Liken(block, i, models);
    entries[i] = {static_cast<uint32_t>(end), static_cast<uint8_t>(likeness.model),
                  static_cast<uint8_t>(likeness.head), static_cast<uint8_t>(likeness.tail)};
    end += block[i].size() - likeness.shared();
  }
  entries[size_].begin = end;
  bytes_ = end + kSlack;
  memory_ = std::make_unique<char[]>(bytes_);
  std::uninitialized_copy_n(entries.begin(), size_ + 1, reinterpret_cast<Entry*>(memory_.get()));
  for (size_t i = 0; i < size_; ++i) {
    std::ranges::copy(block[i].substr(entries[i].head, entries[i + 1].begin - entries[i].begin),
                      memory_.get() + entries[i].begin);
  }
}

}  // namespace atl
