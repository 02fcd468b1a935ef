#pragma once

#include <array>
#include <memory>
#include <mutex>
#include <vector>

#include "common/base/threads/cancellation.h"
#include "common/rdf/text/term_marks.h"
#include "common/rdf/text/text_cache.h"
#include "master/dictionary/fingerprint_run.h"
#include "master/dictionary/fresh_terms.h"

namespace atl {

// The terms as of one of the dictionary's commits. Immutable, except that `fresh` and `recent` may
// come to hold later terms.
struct DictionaryVersion {
  uint64_t count(Sequence sequence) const { return counts[static_cast<size_t>(sequence)]; }

  uint64_t seed = 0;
  std::array<uint64_t, kSequenceCount> counts{};
  std::vector<std::shared_ptr<const FingerprintRun>> runs;  // Oldest and largest first.
  uint64_t next_run = 0;
  uint64_t terms = 0;
  std::shared_ptr<FreshTerms> fresh;

  // What the runs gave lately. The versions between two sweeps share it.
  std::shared_ptr<ClockCache<FingerprintEntry>> recent;
};

// Maps terms to IDs by fingerprints, and IDs to terms by blocks of text. An ID never comes to mean
// another term, so text needs no version. It may hold terms that no statement uses, until a sweep.
// Thread-safe, with one DictionaryWriter at a time.
class Dictionary {
 public:
  // A new one takes `seed`.
  static absl::StatusOr<std::unique_ptr<Dictionary>> Open(kv::Database& database,
                                                          size_t cache_bytes, uint64_t seed);

  DictionaryVersion latest() const;

  // Unbound if the version lacks the term.
  absl::StatusOr<TermId> Find(const DictionaryVersion& version,
                              const Fingerprint& fingerprint) const;
  absl::StatusOr<TermId> Find(const DictionaryVersion& version, const TermView& term) const {
    return Find(version, FingerprintOf(term, version.seed));
  }

  absl::StatusOr<std::vector<std::string>> ReadBlocks(std::span<const uint64_t> keys) const;
  absl::StatusOr<TermBlock> ReadBlock(uint64_t key) const;

  // Frees what a writer left that did not commit.
  absl::Status PurgeUncommitted();

  // Frees the runs that were replaced, and the text that was swept, where no version in use has
  // them. One thread at a time may call it.
  absl::Status FreeUnused(const Cancellation& cancellation);

  // FreeUnused has yet to finish the last sweep.
  bool sweeping() const;

  // A restart came before it could, so only another sweep will.
  bool sweep_was_lost() const;

  TextCache& texts() { return texts_; }
  kv::Database& database() const { return database_; }

 private:
  friend class DictionaryWriter;

  struct Sweep {
    std::shared_ptr<const TermMarks> kept;
    std::array<uint64_t, kSequenceCount> counts{};
    std::weak_ptr<const void> earlier_versions;
  };

  // What a writer has done.
  struct Revision {
    DictionaryVersion version;
    std::string fresh_entries;
    std::vector<std::shared_ptr<const FingerprintRun>> replaced;
    std::shared_ptr<const TermMarks> kept;  // If it swept.
  };

  Dictionary(kv::Database& database, size_t cache_bytes);

  absl::Status Recover(uint64_t seed);
  absl::Status Commit(Revision revision, kv::Changes changes, kv::Durability durability);
  absl::Status FreeRuns();
  absl::Status EraseTexts(const Sweep& sweep, Sequence sequence, const Cancellation& cancellation);

  kv::Database& database_;
  TextCache texts_;

  mutable std::mutex mutex_;  // Guards the rest.
  DictionaryVersion latest_;
  std::vector<std::shared_ptr<const FingerprintRun>> replaced_;
  std::optional<Sweep> sweep_;
  bool sweep_was_lost_ = false;
};

// A block of text's key in the bulk space.
inline std::string TextBlockName(uint64_t block_key) { return kv::Key('T', block_key); }

}  // namespace atl
