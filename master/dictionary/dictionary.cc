#include "master/dictionary/dictionary.h"

#include "atoll/node/stored.pb.h"
#include "common/net/message.h"

namespace atl {
namespace {

// In the records space.
constexpr const char* kRecordKey = "dictionary";
constexpr const char* kSweepingKey = "sweeping";
constexpr char kFreshPrefix = 'N';  // And how many fresh entries came before.

constexpr size_t kRecentBytes = size_t{2} << 20;
constexpr size_t kWriteBytes = size_t{1} << 20;

// Replaced runs with fewer entries are left to RocksDB's own compactions.
constexpr uint64_t kManyEntries = 100'000;

node::DictionaryRecord RecordOf(const DictionaryVersion& version) {
  node::DictionaryRecord record;
  record.set_seed(version.seed);
  record.mutable_counts()->Add(version.counts.begin(), version.counts.end());
  record.set_next_run(version.next_run);
  record.set_terms(version.terms);
  for (const auto& run : version.runs) {
    node::DictionaryRecord::Run& listed = *record.add_runs();
    listed.set_number(run->number());
    listed.set_entries(run->entries());
  }
  return record;
}

}  // namespace

Dictionary::Dictionary(kv::Database& database, size_t cache_bytes)
    : database_(database),
      texts_(cache_bytes, [this](std::span<const uint64_t> keys) { return ReadBlocks(keys); }) {}

absl::StatusOr<std::unique_ptr<Dictionary>> Dictionary::Open(kv::Database& database,
                                                             size_t cache_bytes, uint64_t seed) {
  std::unique_ptr<Dictionary> dictionary(new Dictionary(database, cache_bytes));
  RETURN_IF_ERROR(dictionary->Recover(seed));
  return dictionary;
}

absl::Status Dictionary::Recover(uint64_t seed) {
  ASSIGN_OR_RETURN(const auto stored, database_.Find(kv::Space::kRecords, kRecordKey));
  ASSIGN_OR_RETURN(const auto record, Parse<node::DictionaryRecord>(stored.value_or("")));
  latest_ = {.seed = stored ? record.seed() : seed,
             .next_run = record.next_run(),
             .terms = record.terms(),
             .fresh = std::make_shared<FreshTerms>(),
             .recent = std::make_shared<ClockCache<FingerprintEntry>>(kRecentBytes)};
  std::copy_n(record.counts().begin(), std::min<size_t>(record.counts_size(), kSequenceCount),
              latest_.counts.begin());
  uint64_t unlisted = 0;
  for (const node::DictionaryRecord::Run& run : record.runs()) {
    RETURN_IF_ERROR(FingerprintRun::Purge(database_, unlisted, run.number()));
    unlisted = run.number() + 1;
    ASSIGN_OR_RETURN(latest_.runs.emplace_back(),
                     FingerprintRun::Open(database_, run.number(), run.entries()));
  }
  RETURN_IF_ERROR(FingerprintRun::Purge(database_, unlisted, record.next_run()));
  RETURN_IF_ERROR(database_.Scan(kv::Space::kRecords, kFreshPrefix, [&](std::string_view entries) {
    return latest_.fresh->AddEncoded(entries);
  }));
  ASSIGN_OR_RETURN(const auto sweeping, database_.Find(kv::Space::kRecords, kSweepingKey));
  sweep_was_lost_ = sweeping.has_value();
  return PurgeUncommitted();
}

DictionaryVersion Dictionary::latest() const {
  const std::lock_guard lock(mutex_);
  return latest_;
}

absl::Status Dictionary::Commit(Revision revision, kv::Changes changes, kv::Durability durability) {
  DictionaryVersion& next = revision.version;
  const DictionaryVersion base = latest();
  changes.Put(kv::Space::kRecords, kRecordKey, RecordOf(next).SerializeAsString());
  if (next.fresh != base.fresh) {
    changes.DeleteRange(kv::Space::kRecords, kv::Key(kFreshPrefix, 0),
                        kv::Key(kFreshPrefix, ~uint64_t{0}));
  }
  if (!revision.fresh_entries.empty()) {
    changes.Put(kv::Space::kRecords, kv::Key(kFreshPrefix, next.fresh->size()),
                revision.fresh_entries);
  }
  if (revision.kept) changes.Put(kv::Space::kRecords, kSweepingKey, "");
  RETURN_IF_ERROR(database_.Write(changes, durability));
  RETURN_IF_ERROR(next.fresh->AddEncoded(revision.fresh_entries));
  const std::lock_guard lock(mutex_);
  if (revision.kept) {
    sweep_ = {revision.kept, next.counts, base.recent};
    sweep_was_lost_ = false;
    next.recent = std::make_shared<ClockCache<FingerprintEntry>>(kRecentBytes);
  }
  replaced_.insert(replaced_.end(), revision.replaced.begin(), revision.replaced.end());
  latest_ = std::move(next);
  return absl::OkStatus();
}

absl::Status Dictionary::PurgeUncommitted() {
  const DictionaryVersion version = latest();
  for (size_t i = 0; i < kSequenceCount; ++i) {
    const auto sequence = static_cast<Sequence>(i);
    RETURN_IF_ERROR(
        database_.Purge(TextBlockName(BlockKey(sequence, version.counts[i] + kBlockTerms - 1)),
                        TextBlockName(BlockKey(sequence, uint64_t{1} << kIndexBits))));
  }
  return FingerprintRun::Purge(database_, version.next_run, ~uint64_t{0});
}

absl::StatusOr<TermId> Dictionary::Find(const DictionaryVersion& version,
                                        const Fingerprint& fingerprint) const {
  const auto if_not_later = [&](TermId id) {
    return IndexOf(id) < version.count(SequenceOf(id)) ? id : kUnbound;
  };
  if (const auto known = version.recent->Find(fingerprint.high);
      known && known->fingerprint == fingerprint) {
    return if_not_later(known->id);
  }
  if (const TermId id = version.fresh->Find(fingerprint); id != kUnbound) return if_not_later(id);
  for (const auto& run : version.runs) {
    ASSIGN_OR_RETURN(const TermId id, run->Find(fingerprint, database_));
    if (id == kUnbound) continue;
    version.recent->Insert(fingerprint.high,
                           std::make_shared<FingerprintEntry>(FingerprintEntry{fingerprint, id}),
                           sizeof(FingerprintEntry));
    return id;
  }
  return kUnbound;
}

absl::StatusOr<std::vector<std::string>> Dictionary::ReadBlocks(
    std::span<const uint64_t> keys) const {
  std::vector<std::string> blocks;
  for (const uint64_t key : keys) {
    ASSIGN_OR_RETURN(blocks.emplace_back(), database_.Get(kv::Space::kBulk, TextBlockName(key)));
  }
  return blocks;
}

absl::StatusOr<TermBlock> Dictionary::ReadBlock(uint64_t key) const {
  ASSIGN_OR_RETURN(const std::string stored, database_.Get(kv::Space::kBulk, TextBlockName(key)));
  return TermBlock::Decode(stored);
}

bool Dictionary::sweeping() const {
  const std::lock_guard lock(mutex_);
  return sweep_.has_value();
}

bool Dictionary::sweep_was_lost() const {
  const std::lock_guard lock(mutex_);
  return sweep_was_lost_;
}

absl::Status Dictionary::FreeUnused(const Cancellation& cancellation) {
  std::unique_lock lock(mutex_);
  const std::optional<Sweep> sweep =
      sweep_ && sweep_->earlier_versions.expired() ? sweep_ : std::nullopt;
  lock.unlock();
  RETURN_IF_ERROR(FreeRuns());
  if (!sweep) return absl::OkStatus();
  for (const Sequence sequence : {Sequence::kResources, Sequence::kLiterals})
    RETURN_IF_ERROR(EraseTexts(*sweep, sequence, cancellation));
  kv::Changes changes;
  changes.Delete(kv::Space::kRecords, kSweepingKey);
  RETURN_IF_ERROR(database_.Write(changes, kv::Durability::kLazy));
  database_.CompactSoon(nullptr);
  lock.lock();
  sweep_.reset();
  return absl::OkStatus();
}

// Runs that this fails to delete are purged at the next start.
absl::Status Dictionary::FreeRuns() {
  kv::Changes changes;
  uint64_t entries = 0;
  std::unique_lock lock(mutex_);
  std::erase_if(replaced_, [&](const auto& run) {
    if (run.use_count() > 1) return false;
    run->Delete(changes);
    entries += run->entries();
    return true;
  });
  const bool worth_compacting = !sweep_ && entries >= std::max(kManyEntries, latest_.terms / 4);
  lock.unlock();
  if (entries == 0) return absl::OkStatus();
  RETURN_IF_ERROR(database_.Write(changes, kv::Durability::kLazy));
  if (worth_compacting) database_.CompactSoon(nullptr);
  return absl::OkStatus();
}

// Only in blocks that were full at the sweep, since no writer touches those.
absl::Status Dictionary::EraseTexts(const Sweep& sweep, Sequence sequence,
                                    const Cancellation& cancellation) {
  kv::Changes changes;
  const uint64_t count = sweep.counts[static_cast<size_t>(sequence)];
  for (uint64_t first = 0; first + kBlockTerms <= count; first += kBlockTerms) {
    RETURN_IF_ERROR(cancellation.status());
    uint64_t kept = 0;
    while (kept < kBlockTerms && sweep.kept->Has(sequence, first + kept)) ++kept;
    if (kept == kBlockTerms) continue;
    const uint64_t key = BlockKey(sequence, first);
    ASSIGN_OR_RETURN(const TermBlock block, ReadBlock(key));
    TermBlock swept;
    for (size_t i = 0; i < block.size(); ++i)
      swept.Append(sweep.kept->Has(sequence, first + i) ? block[i] : std::string_view());
    if (swept.bytes() == block.bytes()) continue;
    changes.Put(kv::Space::kBulk, TextBlockName(key), swept.Encode());
    if (changes.bytes() >= kWriteBytes)
      RETURN_IF_ERROR(database_.Write(std::exchange(changes, {}), kv::Durability::kLazy));
  }
  return database_.Write(changes, kv::Durability::kLazy);
}

}  // namespace atl
