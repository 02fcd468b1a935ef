#pragma once

#include <memory>
#include <span>
#include <vector>

#include "common/kv/database.h"
#include "common/rdf/text/term_marks.h"
#include "master/dictionary/fingerprint_table.h"

// A run maps fingerprints to IDs, and never changes. Its entries are sorted and divided into
// buckets by their top bits, so that a lookup is one read. A Bloom filter in memory spares nearly
// all the reads for terms that it lacks. In the bulk space:
//
//   'R' run bucket:  count (varint) | column of high parts | column of low parts | column of IDs
//   'F' run piece:   a piece of the filter, as little-endian words
namespace atl {

class FingerprintRun {
 public:
  FingerprintRun(uint64_t number, uint64_t entries);

  static absl::StatusOr<std::shared_ptr<const FingerprintRun>> Open(const kv::Database& database,
                                                                    uint64_t number,
                                                                    uint64_t entries);

  // `entries` must be sorted and not empty.
  static absl::StatusOr<std::shared_ptr<const FingerprintRun>> Write(
      kv::Database& database, uint64_t number, std::span<const FingerprintTable::Slot> entries);

  static absl::StatusOr<std::shared_ptr<const FingerprintRun>> Merge(kv::Database& database,
                                                                     uint64_t number,
                                                                     const FingerprintRun& older,
                                                                     const FingerprintRun& newer);

  // The entries of `run` whose terms are `kept`. Null if there are none.
  static absl::StatusOr<std::shared_ptr<const FingerprintRun>> Filter(kv::Database& database,
                                                                      uint64_t number,
                                                                      const FingerprintRun& run,
                                                                      const TermMarks& kept);

  // Deletes the runs in [first, end), and gives their space back.
  static absl::Status Purge(kv::Database& database, uint64_t first, uint64_t end);

  void Delete(kv::Changes& changes) const;

  bool MayHave(const Fingerprint& fingerprint) const {
    const uint64_t bits = FilterBits(fingerprint);
    return (filter_[FilterWord(fingerprint)] & bits) == bits;
  }
  void Prefetch(const Fingerprint& fingerprint) const {
    __builtin_prefetch(&filter_[FilterWord(fingerprint)]);
  }

  // Unbound if the run lacks it.
  absl::StatusOr<TermId> Find(const Fingerprint& fingerprint, const kv::Database& database) const;

  uint64_t number() const { return number_; }
  uint64_t entries() const { return entries_; }

 private:
  class Reader;
  class Writer;

  static uint64_t FilterBits(const Fingerprint& fingerprint) {
    uint64_t bits = 0;
    for (int shift = 0; shift < 30; shift += 6)
      bits |= uint64_t{1} << (fingerprint.low >> shift & 63);
    return bits;
  }
  size_t FilterWord(const Fingerprint& fingerprint) const {
    return Scale(fingerprint, filter_.size());
  }
  static uint64_t Scale(const Fingerprint& fingerprint, uint64_t range) {
    return static_cast<__uint128_t>(fingerprint.high) * range >> 64;
  }

  absl::Status ReadBucket(uint64_t bucket, const kv::Database& database,
                          std::vector<FingerprintEntry>& entries) const;

  uint64_t number_;
  uint64_t entries_;
  uint64_t buckets_;
  std::vector<uint64_t> filter_;
};

}  // namespace atl
