#include "master/cluster/catalog.h"

#include <numeric>
#include <random>

#include "common/net/message.h"

namespace atl {
namespace {

// In the records space.
constexpr const char* kRecordKey = "store";
constexpr const char* kStatisticsKey = "statistics";
constexpr char kLogPrefix = 'L';        // And the version.
constexpr char kPlacementPrefix = 'P';  // And the first resource.

constexpr size_t kPlacementPieceBytes = size_t{1} << 20;

}  // namespace

uint64_t RandomNumber() {
  std::random_device device;
  return std::uniform_int_distribution<uint64_t>()(device);
}

uint64_t StoreVersion::triples() const {
  return std::reduce(record.triples().begin(), record.triples().end(), uint64_t{0});
}

absl::StatusOr<std::unique_ptr<Catalog>> Catalog::Open(const std::filesystem::path& folder,
                                                       const std::vector<std::string>& slaves,
                                                       size_t database_bytes,
                                                       size_t text_cache_bytes) {
  ASSIGN_OR_RETURN(std::unique_ptr<kv::Database> database,
                   kv::Database::Open(folder, database_bytes));
  std::unique_ptr<Catalog> catalog(new Catalog(std::move(database), text_cache_bytes));
  RETURN_IF_ERROR(catalog->Recover(slaves));
  return catalog;
}

absl::StatusOr<node::StoreRecord> Catalog::OpenRecord(const std::vector<std::string>& slaves) {
  node::StoreRecord record;
  ASSIGN_OR_RETURN(const std::optional<std::string> stored,
                   database_->Find(kv::Space::kRecords, kRecordKey));
  if (stored) {
    ASSIGN_OR_RETURN(record, Parse<node::StoreRecord>(*stored));
  } else {
    record.set_cluster(RandomNumber());
    record.mutable_dictionary()->set_seed(RandomNumber());
  }
  if (record.version() > 0 && std::ssize(slaves) != record.slaves_size()) {
    return absl::FailedPreconditionError(Cat("the store is divided over ", record.slaves_size(),
                                             " slaves, and cannot start with ", slaves.size()));
  }
  if (!std::ranges::is_permutation(slaves, record.slaves())) {
    record.mutable_slaves()->Assign(slaves.begin(), slaves.end());
    record.mutable_triples()->Truncate(std::min(record.triples_size(), record.slaves_size()));
    record.mutable_triples()->Resize(record.slaves_size(), 0);
  }
  record.set_epoch(record.epoch() + 1);
  kv::Changes changes;
  changes.Put(kv::Space::kRecords, kRecordKey, record.SerializeAsString());
  RETURN_IF_ERROR(database_->Write(changes, kv::Durability::kSynced));
  return record;
}

absl::Status Catalog::Recover(const std::vector<std::string>& slaves) {
  auto version = std::make_shared<StoreVersion>();
  ASSIGN_OR_RETURN(version->record, OpenRecord(slaves));
  ASSIGN_OR_RETURN(version->dictionary, dictionary_.Open(version->record.dictionary()));
  version->placement = Placement(slaves.size());
  RETURN_IF_ERROR(
      database_->Scan(kv::Space::kRecords, kPlacementPrefix, [&](std::string_view shards) {
        version->placement.Append(shards);
        return absl::OkStatus();
      }));
  ASSIGN_OR_RETURN(const std::optional<std::string> stored,
                   database_->Find(kv::Space::kRecords, kStatisticsKey));
  ASSIGN_OR_RETURN(const auto measured, Parse<node::StoreStatistics>(stored.value_or("")));
  version->statistics = std::make_shared<Statistics>(measured);
  current_ = std::move(version);
  return absl::OkStatus();
}

std::shared_ptr<const StoreVersion> Catalog::current() const {
  const std::lock_guard lock(mutex_);
  return current_;
}

absl::StatusOr<std::shared_ptr<const StoreVersion>> Catalog::Commit(const PreparedWrite& write) {
  auto next = std::make_shared<StoreVersion>(*current());
  kv::Changes changes;
  next->dictionary = write.terms->AddToCommit(changes);
  for (size_t begin = 0; begin < write.placement.size(); begin += kPlacementPieceBytes) {
    std::string piece = write.placement.substr(begin, kPlacementPieceBytes);
    std::string key = kv::Key(kPlacementPrefix, next->placement.table_size());
    next->placement.Append(piece);
    changes.Put(kv::Space::kRecords, std::move(key), std::move(piece));
  }
  if (write.statistics) {
    changes.Put(kv::Space::kRecords, kStatisticsKey, write.statistics->SerializeAsString());
    next->statistics = std::make_shared<Statistics>(*write.statistics);
  }
  node::StoreRecord& record = next->record;
  changes.Delete(kv::Space::kRecords, kv::Key(kLogPrefix, record.version()));
  record.set_version(record.version() + 1);
  record.set_cover(static_cast<uint32_t>(write.cover));
  record.set_cover_memo(write.cover_memo);
  record.mutable_triples()->Assign(write.triples.begin(), write.triples.end());
  *record.mutable_dictionary() = next->dictionary.ToRecord();
  changes.Put(kv::Space::kRecords, kRecordKey, record.SerializeAsString());
  node::LogEntry entry;
  entry.set_version(record.version());
  entry.set_write(write.id);
  changes.Put(kv::Space::kRecords, kv::Key(kLogPrefix, record.version()),
              entry.SerializeAsString());
  RETURN_IF_ERROR(database_->Write(changes, kv::Durability::kSynced));
  next->dictionary.snapshot = database_->TakeSnapshot();
  return next;
}

void Catalog::Publish(std::shared_ptr<const StoreVersion> version) {
  const std::lock_guard lock(mutex_);
  former_.emplace_back(current_->number(), current_);
  current_ = std::move(version);
}

absl::StatusOr<std::optional<std::string>> Catalog::LogEntry(uint64_t version) const {
  return database_->Find(kv::Space::kRecords, kv::Key(kLogPrefix, version));
}

std::vector<uint64_t> Catalog::TakeUnused() {
  const std::lock_guard lock(mutex_);
  std::vector<uint64_t> unused;
  std::erase_if(former_, [&](const auto& former) {
    if (!former.second.expired()) return false;
    unused.push_back(former.first);
    return true;
  });
  return unused;
}

}  // namespace atl
