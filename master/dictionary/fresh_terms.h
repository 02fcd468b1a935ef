#pragma once

#include <shared_mutex>
#include <span>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/status.h"
#include "master/dictionary/fingerprint_table.h"

namespace atl {

// The entries that small writes have added since the last run was made. They are all in memory.
// Each write stores its own as a record of:
//
//   for each: the fingerprint's high part, its low part and the ID (varints)
//
// It only grows. Thread-safe.
class FreshTerms {
 public:
  static std::string Encode(std::span<const FingerprintTable::Slot> entries);
  absl::Status AddEncoded(std::string_view record);

  // Unbound if it is absent.
  TermId Find(const Fingerprint& fingerprint) const;

  std::vector<FingerprintTable::Slot> Sorted() const;
  size_t size() const;

 private:
  mutable std::shared_mutex mutex_;
  absl::flat_hash_map<Fingerprint, TermId> ids_;  // Guarded by mutex_.
};

}  // namespace atl
