#pragma once

#include <shared_mutex>
#include <span>

#include "absl/container/flat_hash_map.h"
#include "common/base/memory_budget.h"
#include "master/dictionary/fingerprint_table.h"
#include "master/dictionary/text_writer.h"

namespace atl {

struct TermLookup {
  Fingerprint fingerprint;
  const TermView* term = nullptr;
  TermId id = kUnbound;
};

// Gives IDs to one write's terms, from any number of threads. Nothing of it shows before the
// commit. When its table outgrows the budget, the new entries become a run, so the rate holds at
// any size.
class DictionaryWriter {
 public:
  static absl::StatusOr<std::unique_ptr<DictionaryWriter>> Open(Dictionary& dictionary,
                                                                const DictionaryVersion& base,
                                                                MemoryBudget& budget);

  // Sets each lookup's ID. The terms must not be inline, and may repeat.
  absl::Status Encode(std::span<TermLookup> lookups);

  uint64_t seed() const { return next_.seed; }

  // These are for after the last Encode.

  // Unbound if neither the store nor this write has the term.
  absl::StatusOr<TermId> Find(const TermView& term);
  uint64_t resource_count() const { return texts_[0].count(); }
  absl::Status ScanResources(uint64_t first,
                             absl::FunctionRef<void(uint64_t, std::string_view)> visit) const {
    return texts_[0].Scan(dictionary_, first, visit);
  }

  // Writes the last run and frees the table.
  absl::Status Seal();

  // Adds the rest to the commit, and gives the version that it makes, as yet with no snapshot.
  DictionaryVersion AddToCommit(kv::Changes& changes) const;

 private:
  DictionaryWriter(Dictionary& dictionary, DictionaryVersion base, MemoryBudget& budget)
      : dictionary_(dictionary),
        next_(std::move(base)),
        first_run_(next_.next_run),
        reservation_(budget),
        most_bytes_(budget.limit() * 3 / 4) {}

  absl::StatusOr<TermId> FindInRuns(const Fingerprint& fingerprint) const;
  absl::Status FindKnown(std::span<TermLookup> lookups, std::vector<TermLookup*>& absent);
  absl::StatusOr<TermId> Add(const TermView& term, TextWriter::FullBlocks& full);
  absl::StatusOr<uint32_t> AnnotationFor(const TermView& term, TextWriter::FullBlocks& full);
  absl::Status MakeRoom(size_t entries);
  absl::Status WriteRun(bool with_blanks);

  Dictionary& dictionary_;
  std::shared_mutex mutex_;  // Guards the rest.
  DictionaryVersion next_;
  uint64_t first_run_;
  std::vector<std::shared_ptr<const FingerprintRun>> replaced_;  // Committed runs that are merged.
  std::vector<TextWriter> texts_;                                // By Sequence.
  FingerprintTable table_;
  Reservation reservation_;
  size_t most_bytes_;
};

}  // namespace atl
