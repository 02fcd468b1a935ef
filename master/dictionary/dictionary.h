#pragma once

#include <array>
#include <memory>
#include <vector>

#include "atoll/node/stored.pb.h"
#include "common/rdf/text/text_cache.h"
#include "master/dictionary/fingerprint_run.h"

namespace atl {

// The terms as of one commit. Immutable.
struct DictionaryVersion {
  uint64_t count(Sequence sequence) const { return counts[static_cast<size_t>(sequence)]; }
  node::DictionaryRecord ToRecord() const;

  uint64_t seed = 0;
  std::array<uint64_t, kSequenceCount> counts{};
  std::vector<std::shared_ptr<const FingerprintRun>> runs;  // Oldest and largest first.
  uint64_t next_run = 0;
  uint64_t terms = 0;
  std::shared_ptr<const kv::Snapshot> snapshot;  // Keeps runs that have since been merged.
};

// Maps terms to IDs by runs of fingerprints, and IDs to terms by blocks of text. An ID never
// changes its meaning, so text needs no version. Thread-safe.
class Dictionary {
 public:
  Dictionary(kv::Database& database, size_t cache_bytes);

  absl::StatusOr<DictionaryVersion> Open(const node::DictionaryRecord& record);

  // Frees what a write that was not committed left after `version`.
  absl::Status PurgeAfter(const DictionaryVersion& version);

  // Unbound if the version lacks the term.
  absl::StatusOr<TermId> Find(const DictionaryVersion& version, const Fingerprint& fingerprint);

  absl::StatusOr<std::vector<std::string>> ReadBlocks(std::span<const uint64_t> keys) const;

  TextCache& texts() { return texts_; }
  kv::Database& database() const { return database_; }

 private:
  kv::Database& database_;
  TextCache texts_;
  ClockCache<FingerprintEntry> recent_;
};

// A block of text's key in the bulk space.
inline std::string TextBlockName(uint64_t block_key) { return kv::Key('T', block_key); }

}  // namespace atl
