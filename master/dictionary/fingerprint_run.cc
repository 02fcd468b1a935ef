#include "master/dictionary/fingerprint_run.h"

#include <algorithm>

#include "common/base/status.h"
#include "common/codec/column_codec.h"

namespace atl {
namespace {

// A stored run's shape follows from these and its size, so they cannot change.
constexpr uint64_t kEntriesABucket = 96;
constexpr uint64_t kEntriesAFilterWord = 6;
constexpr size_t kWordsAPiece = size_t{1} << 17;

constexpr char kBucketPrefix = 'R';
constexpr char kFilterPrefix = 'F';
constexpr size_t kWriteBytes = size_t{1} << 20;

// Deleting a range slows every read until it is compacted away, so a small run goes key by key.
constexpr uint64_t kFewBuckets = 4096;

absl::Status Damaged() { return absl::DataLossError("the dictionary's index is damaged"); }

}  // namespace

class FingerprintRun::Writer {
 public:
  Writer(kv::Database& database, uint64_t number, uint64_t entries)
      : database_(database), run_(std::make_shared<FingerprintRun>(number, entries)) {}

  absl::Status Add(const FingerprintEntry& entry) {
    while (bucket_ < Scale(entry.fingerprint, run_->buckets_)) RETURN_IF_ERROR(CloseBucket());
    run_->filter_[run_->FilterWord(entry.fingerprint)] |= FilterBits(entry.fingerprint);
    columns_[0].push_back(entry.fingerprint.high);
    columns_[1].push_back(entry.fingerprint.low);
    columns_[2].push_back(Bits(entry.id));
    return absl::OkStatus();
  }

  absl::StatusOr<std::shared_ptr<const FingerprintRun>> Finish() {
    while (bucket_ < run_->buckets_) RETURN_IF_ERROR(CloseBucket());
    const std::vector<uint64_t>& filter = run_->filter_;
    for (size_t word = 0; word < filter.size(); word += kWordsAPiece) {
      const size_t bytes = std::min(kWordsAPiece, filter.size() - word) * sizeof(uint64_t);
      RETURN_IF_ERROR(Put(kv::Key(kFilterPrefix, run_->number_, word / kWordsAPiece),
                          {reinterpret_cast<const char*>(&filter[word]), bytes}));
    }
    RETURN_IF_ERROR(database_.Write(changes_, kv::Durability::kLazy));
    return run_;
  }

 private:
  absl::Status CloseBucket() {
    std::string bytes;
    PutVarint(columns_[0].size(), bytes);
    for (std::vector<uint64_t>& column : columns_) {
      EncodeColumn(column, &column == &columns_[2] ? Effort::kSmall : Effort::kQuick, bytes);
      column.clear();
    }
    return Put(kv::Key(kBucketPrefix, run_->number_, bucket_++), std::move(bytes));
  }

  absl::Status Put(std::string key, std::string value) {
    changes_.Put(kv::Space::kBulk, std::move(key), std::move(value));
    if (changes_.bytes() < kWriteBytes) return absl::OkStatus();
    return database_.Write(std::exchange(changes_, {}), kv::Durability::kLazy);
  }

  kv::Database& database_;
  std::shared_ptr<FingerprintRun> run_;
  uint64_t bucket_ = 0;
  std::array<std::vector<uint64_t>, 3> columns_;
  kv::Changes changes_;
};

class FingerprintRun::Reader {
 public:
  Reader(const FingerprintRun& run, const kv::Database& database)
      : run_(run), database_(database) {}

  // The next entry, or null at the end.
  absl::StatusOr<const FingerprintEntry*> Next() {
    while (position_ == entries_.size()) {
      if (bucket_ == run_.buckets_) return nullptr;
      RETURN_IF_ERROR(run_.ReadBucket(bucket_++, database_, entries_));
      position_ = 0;
    }
    return &entries_[position_++];
  }

 private:
  const FingerprintRun& run_;
  const kv::Database& database_;
  uint64_t bucket_ = 0;
  std::vector<FingerprintEntry> entries_;
  size_t position_ = 0;
};

FingerprintRun::FingerprintRun(uint64_t number, uint64_t entries)
    : number_(number),
      entries_(entries),
      buckets_(entries / kEntriesABucket + 1),
      filter_(entries / kEntriesAFilterWord + 1) {}

absl::StatusOr<std::shared_ptr<const FingerprintRun>> FingerprintRun::Open(
    const kv::Database& database, uint64_t number, uint64_t entries) {
  auto run = std::make_shared<FingerprintRun>(number, entries);
  std::vector<uint64_t>& filter = run->filter_;
  for (size_t word = 0; word < filter.size(); word += kWordsAPiece) {
    ASSIGN_OR_RETURN(
        const std::string piece,
        database.Get(kv::Space::kBulk, kv::Key(kFilterPrefix, number, word / kWordsAPiece)));
    if (piece.size() != std::min(kWordsAPiece, filter.size() - word) * sizeof(uint64_t))
      return Damaged();
    std::memcpy(&filter[word], piece.data(), piece.size());
  }
  return run;
}

absl::StatusOr<std::shared_ptr<const FingerprintRun>> FingerprintRun::Write(
    kv::Database& database, uint64_t number, std::span<const FingerprintTable::Slot> entries) {
  Writer writer(database, number, entries.size());
  for (const auto& slot : entries) RETURN_IF_ERROR(writer.Add({{slot.high, slot.low}, slot.id}));
  return writer.Finish();
}

absl::StatusOr<std::shared_ptr<const FingerprintRun>> FingerprintRun::Merge(
    kv::Database& database, uint64_t number, const FingerprintRun& older,
    const FingerprintRun& newer) {
  Writer writer(database, number, older.entries_ + newer.entries_);
  std::array readers = {Reader(older, database), Reader(newer, database)};
  std::array<const FingerprintEntry*, 2> heads{};
  for (size_t i = 0; i < 2; ++i) {
    ASSIGN_OR_RETURN(heads[i], readers[i].Next());
  }
  while (heads[0] != nullptr || heads[1] != nullptr) {
    const bool first = heads[1] == nullptr ||
                       (heads[0] != nullptr && heads[0]->fingerprint < heads[1]->fingerprint);
    const size_t least = first ? 0 : 1;
    RETURN_IF_ERROR(writer.Add(*heads[least]));
    ASSIGN_OR_RETURN(heads[least], readers[least].Next());
  }
  return writer.Finish();
}

absl::StatusOr<std::shared_ptr<const FingerprintRun>> FingerprintRun::Filter(
    kv::Database& database, uint64_t number, const FingerprintRun& run, const TermMarks& kept) {
  const auto visit_kept =
      [&](absl::FunctionRef<absl::Status(const FingerprintEntry&)> visit) -> absl::Status {
    for (Reader reader(run, database);;) {
      ASSIGN_OR_RETURN(const FingerprintEntry* const entry, reader.Next());
      if (entry == nullptr) return absl::OkStatus();
      if (!kept.Omits(entry->id)) RETURN_IF_ERROR(visit(*entry));
    }
  };
  uint64_t count = 0;
  RETURN_IF_ERROR(visit_kept([&](const FingerprintEntry&) {
    ++count;
    return absl::OkStatus();
  }));
  if (count == 0) return nullptr;
  Writer writer(database, number, count);
  RETURN_IF_ERROR(visit_kept([&](const FingerprintEntry& entry) { return writer.Add(entry); }));
  return writer.Finish();
}

absl::Status FingerprintRun::Purge(kv::Database& database, uint64_t first, uint64_t end) {
  for (const char prefix : {kBucketPrefix, kFilterPrefix}) {
    RETURN_IF_ERROR(database.Purge(kv::Key(prefix, first), kv::Key(prefix, end)));
  }
  return absl::OkStatus();
}

void FingerprintRun::Delete(kv::Changes& changes) const {
  if (buckets_ <= kFewBuckets) {
    for (uint64_t bucket = 0; bucket < buckets_; ++bucket)
      changes.Delete(kv::Space::kBulk, kv::Key(kBucketPrefix, number_, bucket));
    for (size_t word = 0; word < filter_.size(); word += kWordsAPiece)
      changes.Delete(kv::Space::kBulk, kv::Key(kFilterPrefix, number_, word / kWordsAPiece));
    return;
  }
  for (const char prefix : {kBucketPrefix, kFilterPrefix}) {
    changes.DeleteRange(kv::Space::kBulk, kv::Key(prefix, number_), kv::Key(prefix, number_ + 1));
  }
}

absl::StatusOr<TermId> FingerprintRun::Find(const Fingerprint& fingerprint,
                                            const kv::Database& database) const {
  if (!MayHave(fingerprint)) return kUnbound;
  std::vector<FingerprintEntry> entries;
  RETURN_IF_ERROR(ReadBucket(Scale(fingerprint, buckets_), database, entries));
  const auto found =
      std::ranges::lower_bound(entries, fingerprint, {}, &FingerprintEntry::fingerprint);
  return found != entries.end() && found->fingerprint == fingerprint ? found->id : kUnbound;
}

absl::Status FingerprintRun::ReadBucket(uint64_t bucket, const kv::Database& database,
                                        std::vector<FingerprintEntry>& entries) const {
  ASSIGN_OR_RETURN(const std::string bytes,
                   database.Get(kv::Space::kBulk, kv::Key(kBucketPrefix, number_, bucket)));
  ByteReader in(bytes);
  const uint64_t count = in.Varint();
  if (count > entries_) return Damaged();
  std::vector<uint64_t> values(count * 3);
  for (size_t column = 0; column < 3; ++column)
    DecodeColumn(in, std::span(values).subspan(column * count, count));
  if (!in.ok()) return Damaged();
  entries.resize(count);
  for (size_t i = 0; i < count; ++i) {
    entries[i] = {{values[i], static_cast<uint32_t>(values[count + i])},
                  TermId{values[2 * count + i]}};
  }
  return absl::OkStatus();
}

}  // namespace atl
