#include "master/cluster/catalog.h"

#include <numeric>
#include <random>

#include "absl/strings/str_split.h"
#include "common/net/message.h"

namespace atl {
namespace {

// In the records space.
constexpr const char* kRecordKey = "store";
constexpr const char* kStatisticsKey = "statistics";
constexpr const char* kCoverMemoKey = "cover";
constexpr const char* kPrefixesKey = "prefixes";
constexpr char kLogPrefix = 'L';        // And the version.
constexpr char kPlacementPrefix = 'P';  // And the first resource.

constexpr size_t kPlacementPieceBytes = size_t{1} << 20;

void DeleteAll(char prefix, kv::Changes& changes) {
  changes.DeleteRange(kv::Space::kRecords, kv::Key(prefix, 0), kv::Key(prefix, ~uint64_t{0}));
}

// A line for each: its name, a space and its IRI.
std::string EncodePrefixes(const Prefixes& prefixes) {
  std::string text;
  for (const auto& [name, iri] : prefixes) text += Cat(name, " ", iri, "\n");
  return text;
}

Prefixes DecodePrefixes(const std::string& text) {
  Prefixes prefixes;
  for (const absl::string_view line : absl::StrSplit(text, '\n', absl::SkipEmpty())) {
    std::pair<std::string, std::string> prefix = absl::StrSplit(line, ' ');
    prefixes.insert(std::move(prefix));
  }
  return prefixes;
}

}  // namespace

uint64_t RandomNumber() {
  thread_local std::mt19937_64 generator = [] {
    std::random_device device;
    std::seed_seq seed = {device(), device(), device(), device()};
    return std::mt19937_64(seed);
  }();
  return generator();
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
  std::unique_ptr<Catalog> catalog(new Catalog(std::move(database)));
  ASSIGN_OR_RETURN(catalog->dictionary_,
                   Dictionary::Open(*catalog->database_, text_cache_bytes, RandomNumber()));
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
  version->dictionary = dictionary_->latest();
  for (ShardId shard = 0; shard < slaves.size(); ++shard)
    version->views.push_back(views_.Make(shard));
  ASSIGN_OR_RETURN(const auto memo, database_->Find(kv::Space::kRecords, kCoverMemoKey));
  version->cover_memo = std::make_shared<const std::string>(memo.value_or(""));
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
  ASSIGN_OR_RETURN(const auto prefixes, database_->Find(kv::Space::kRecords, kPrefixesKey));
  version->prefixes = std::make_shared<Prefixes>(DecodePrefixes(prefixes.value_or("")));
  current_ = std::move(version);
  return absl::OkStatus();
}

std::shared_ptr<const StoreVersion> Catalog::current() const {
  const std::lock_guard lock(mutex_);
  return current_;
}

absl::Status Catalog::Commit(const PreparedWrite& write, DictionaryWriter* terms) {
  const node::StoreRecord& record = write.version.record;
  kv::Changes changes;
  changes.Put(kv::Space::kRecords, kRecordKey, record.SerializeAsString());
  if (write.version.prefixes != current()->prefixes)
    changes.Put(kv::Space::kRecords, kPrefixesKey, EncodePrefixes(*write.version.prefixes));
  if (write.staged) {
    AddCheckpoint(write, changes);
  } else if (write.entry.changes_size() > 0) {
    changes.Put(kv::Space::kRecords, kv::Key(kLogPrefix, record.version()),
                write.entry.SerializeAsString());
  }
  RETURN_IF_ERROR(terms != nullptr ? terms->Commit(std::move(changes), kv::Durability::kSynced)
                                   : database_->Write(changes, kv::Durability::kSynced));
  auto next = std::make_shared<StoreVersion>(write.version);
  next->dictionary = dictionary_->latest();
  const std::lock_guard lock(mutex_);
  current_ = std::move(next);
  return absl::OkStatus();
}

void Catalog::AddCheckpoint(const PreparedWrite& write, kv::Changes& changes) const {
  const std::shared_ptr<const StoreVersion> base = current();
  if (base->record.logged() > 0) DeleteAll(kLogPrefix, changes);
  if (write.drops_placement) DeleteAll(kPlacementPrefix, changes);
  const uint64_t first = write.version.placement.table_size() - write.placement.size();
  for (size_t begin = 0; begin < write.placement.size(); begin += kPlacementPieceBytes) {
    changes.Put(kv::Space::kRecords, kv::Key(kPlacementPrefix, first + begin),
                write.placement.substr(begin, kPlacementPieceBytes));
  }
  if (write.version.cover_memo != base->cover_memo)
    changes.Put(kv::Space::kRecords, kCoverMemoKey, *write.version.cover_memo);
  if (write.statistics)
    changes.Put(kv::Space::kRecords, kStatisticsKey, write.statistics->SerializeAsString());
}

absl::StatusOr<node::LogEntry> Catalog::ReadLog(ShardId shard) const {
  node::LogEntry own;
  RETURN_IF_ERROR(database_->Scan(
      kv::Space::kRecords, kLogPrefix, [&](std::string_view stored) -> absl::Status {
        ASSIGN_OR_RETURN(node::LogEntry entry, Parse<node::LogEntry>(std::string(stored)));
        for (node::Change& change : *entry.mutable_changes()) {
          if (change.shard() == shard) own.add_changes()->Swap(&change);
        }
        return absl::OkStatus();
      }));
  return own;
}

}  // namespace atl
