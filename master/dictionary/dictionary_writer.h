#pragma once

#include <shared_mutex>
#include <span>

#include "common/base/memory/memory_budget.h"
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
  // The dictionary keeps about `most_fresh` entries in memory before it makes a run of them.
  static absl::StatusOr<std::unique_ptr<DictionaryWriter>> Open(Dictionary& dictionary,
                                                                MemoryBudget& budget,
                                                                size_t most_fresh);

  // Sets each lookup's ID. The terms must not be inline, and may repeat.
  absl::Status Encode(std::span<TermLookup> lookups);

  uint64_t seed() const { return next_.seed; }

  // These must not overlap any other call.

  // After a failure, the writer is fit only to be dropped.
  bool failed() const { return !failure_.ok(); }

  // Sets each to a new blank node.
  absl::Status NewBlanks(std::span<TermId> ids);

  // Unbound if neither the store nor this write has the term.
  absl::StatusOr<TermId> Find(const TermView& term);
  uint64_t resource_count() const { return texts_[0].count(); }
  absl::Status ScanResources(uint64_t first,
                             absl::FunctionRef<void(uint64_t, std::string_view)> visit) const {
    return texts_[0].Scan(dictionary_, first, visit);
  }

  // Frees the table, if it is large. Blank nodes' labels so far may lose their meaning.
  absl::Status Seal();

  // Drops all terms but those `kept`. It must be all that the writer does.
  absl::Status Sweep(TermMarks kept);

  // Makes the dictionary's next version, in one write with `changes`. It must be the last call.
  absl::Status Commit(kv::Changes changes, kv::Durability durability);

 private:
  DictionaryWriter(Dictionary& dictionary, MemoryBudget& budget, size_t most_fresh)
      : dictionary_(dictionary),
        most_fresh_(most_fresh),
        next_(dictionary.latest()),
        has_fresh_(next_.fresh->size() > 0),
        first_run_(next_.next_run),
        reservation_(budget),
        most_bytes_(budget.limit() * 3 / 4) {}

  absl::Status EncodeOrFail(std::span<TermLookup> lookups);
  absl::Status Note(absl::Status status);
  absl::StatusOr<TermId> FindStored(const Fingerprint& fingerprint) const;
  absl::Status FindKnown(std::span<TermLookup> lookups, std::vector<TermLookup*>& absent);
  absl::StatusOr<TermId> Add(const TermView& term, TextWriter::FullBlocks& full);
  absl::StatusOr<uint32_t> AnnotationFor(const TermView& term, TextWriter::FullBlocks& full);
  absl::Status MakeRoom(size_t entries);
  absl::Status AddRun(std::span<const FingerprintTable::Slot> slots, bool merges_own);
  absl::Status StoreFresh();

  Dictionary& dictionary_;
  size_t most_fresh_;
  std::shared_mutex mutex_;  // Guards the rest.
  absl::Status failure_;
  DictionaryVersion next_;
  bool has_fresh_;
  std::shared_ptr<const TermMarks> kept_;
  uint64_t first_run_;
  std::vector<std::shared_ptr<const FingerprintRun>> replaced_;  // Committed runs that are merged.
  std::vector<TextWriter> texts_;                                // By Sequence.
  FingerprintTable table_;
  Reservation reservation_;
  size_t most_bytes_;
};

}  // namespace atl
