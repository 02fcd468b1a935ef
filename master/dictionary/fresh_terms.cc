#include "master/dictionary/fresh_terms.h"

#include <mutex>

#include "common/base/bytes.h"

namespace atl {

std::string FreshTerms::Encode(std::span<const FingerprintTable::Slot> entries) {
  std::string record;
  for (const FingerprintTable::Slot& entry : entries) {
    for (const uint64_t number : {entry.high, uint64_t{entry.low}, Bits(entry.id)})
      PutVarint(number, record);
  }
  return record;
}

absl::Status FreshTerms::AddEncoded(std::string_view record) {
  const std::lock_guard lock(mutex_);
  ByteReader in(record);
  while (!in.rest().empty()) {
    const Fingerprint fingerprint = {in.Varint(), static_cast<uint32_t>(in.Varint())};
    ids_[fingerprint] = TermId{in.Varint()};
  }
  return in.ok() ? absl::OkStatus() : absl::DataLossError("the dictionary's index is damaged");
}

TermId FreshTerms::Find(const Fingerprint& fingerprint) const {
  const std::shared_lock lock(mutex_);
  const auto found = ids_.find(fingerprint);
  return found == ids_.end() ? kUnbound : found->second;
}

std::vector<FingerprintTable::Slot> FreshTerms::Sorted() const {
  const std::shared_lock lock(mutex_);
  std::vector<FingerprintTable::Slot> slots;
  slots.reserve(ids_.size());
  for (const auto& [fingerprint, id] : ids_)
    slots.push_back({fingerprint.high, fingerprint.low, false, id});
  std::ranges::sort(slots, {}, [](const auto& slot) { return Fingerprint{slot.high, slot.low}; });
  return slots;
}

size_t FreshTerms::size() const {
  const std::shared_lock lock(mutex_);
  return ids_.size();
}

}  // namespace atl
