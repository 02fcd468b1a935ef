#include "master/cluster/catalog.h"

#include <numeric>
#include <random>

#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "common/net/message.h"

namespace atl {
namespace {

// In the records space.
constexpr const char* kRecordKey = "store";
constexpr const char* kStatisticsKey = "statistics";
constexpr const char* kCoverMemoKey = "cover";
constexpr const char* kPrefixesKey = "prefixes";
constexpr const char* kGenerationKey = "generation";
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

std::vector<uint64_t> StoreVersion::TriplesBySlave() const {
  std::vector<uint64_t> triples(layout->slaves.size());
  for (ReplicaId replica = 0; replica < layout->replica_count(); ++replica)
    triples[layout->SlaveOf(replica)] += record.triples(static_cast<int>(layout->ShardOf(replica)));
  return triples;
}

absl::StatusOr<std::unique_ptr<Catalog>> Catalog::Open(const std::filesystem::path& folder,
                                                       const WantedLayout& wanted,
                                                       size_t database_bytes,
                                                       size_t text_cache_bytes) {
  ASSIGN_OR_RETURN(std::unique_ptr<kv::Database> database,
                   kv::Database::Open(folder, database_bytes));
  std::unique_ptr<Catalog> catalog(new Catalog(std::move(database)));
  ASSIGN_OR_RETURN(catalog->dictionary_,
                   Dictionary::Open(*catalog->database_, text_cache_bytes, RandomNumber()));
  RETURN_IF_ERROR(catalog->Recover(wanted));
  RETURN_IF_ERROR(catalog->labels_.Recover());
  return catalog;
}

absl::StatusOr<node::StoreRecord> Catalog::OpenRecord(const WantedLayout& wanted) {
  node::StoreRecord record;
  ASSIGN_OR_RETURN(const std::optional<std::string> stored,
                   database_->Find(kv::Space::kRecords, kRecordKey));
  if (stored) {
    ASSIGN_OR_RETURN(record, Parse<node::StoreRecord>(*stored));
  } else {
    record.set_cluster(RandomNumber());
  }
  RETURN_IF_ERROR(AdoptLayout(wanted, record));
  record.set_epoch(record.epoch() + 1);
  kv::Changes changes;
  changes.Put(kv::Space::kRecords, kRecordKey, record.SerializeAsString());
  RETURN_IF_ERROR(database_->Write(changes, kv::Durability::kSynced));
  return record;
}

std::shared_ptr<StoreVersion> Catalog::MakeVersion(node::StoreRecord record) {
  auto version = std::make_shared<StoreVersion>();
  version->layout = std::make_shared<ClusterLayout>(ClusterLayout{
      record.generation(), {record.slaves().begin(), record.slaves().end()}, record.replicas()});
  for (ShardId shard = 0; shard < version->layout->shard_count(); ++shard) {
    version->views.push_back(views_.Make(record.generation(), shard));
    version->stored_views.push_back(views_.Make(record.generation(), shard));
  }
  version->record = std::move(record);
  version->placement = Placement(version->layout->shard_count());
  version->cover_memo = std::make_shared<std::string>();
  version->dictionary = dictionary_->latest();
  return version;
}

absl::StatusOr<std::shared_ptr<const StoreVersion>> Catalog::BeginGeneration(
    std::vector<std::string> slaves, size_t replicas) {
  RETURN_IF_ERROR(database_->Recover());
  kv::Changes changes;
  changes.Put(kv::Space::kRecords, kGenerationKey, Cat(last_generation_ + 1));
  RETURN_IF_ERROR(database_->Write(changes, kv::Durability::kSynced));
  node::StoreRecord record;
  record.set_cluster(current()->record.cluster());
  record.set_generation(++last_generation_);
  record.set_replicas(replicas);
  for (std::string& slave : slaves) record.add_slaves(std::move(slave));
  record.mutable_triples()->Resize(record.slaves_size(), 0);
  return MakeVersion(std::move(record));
}

absl::Status Catalog::Recover(const WantedLayout& wanted) {
  ASSIGN_OR_RETURN(node::StoreRecord record, OpenRecord(wanted));
  const std::shared_ptr<StoreVersion> version = MakeVersion(std::move(record));
  ASSIGN_OR_RETURN(const auto begun, database_->Find(kv::Space::kRecords, kGenerationKey));
  uint64_t generation = 0;
  if (begun && !absl::SimpleAtoi(*begun, &generation))
    return absl::DataLossError("the count of the store's layouts is damaged");
  last_generation_ = generation;
  ASSIGN_OR_RETURN(const auto memo, database_->Find(kv::Space::kRecords, kCoverMemoKey));
  version->cover_memo = std::make_shared<const std::string>(memo.value_or(""));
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
  current_ = version;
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
  if (write.staged) next->stored_views = next->views;
  const std::lock_guard lock(mutex_);
  current_ = std::move(next);
  return absl::OkStatus();
}

void Catalog::AddCheckpoint(const PreparedWrite& write, kv::Changes& changes) const {
  const std::shared_ptr<const StoreVersion> base = current();
  if (base->record.logged() > 0) DeleteAll(kLogPrefix, changes);
  if (write.drops_placement || write.version.layout != base->layout)
    DeleteAll(kPlacementPrefix, changes);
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

absl::StatusOr<node::LogEntry> Catalog::ReadLog(const StoreVersion& version, ShardId shard,
                                                const StoreVersion* known) const {
  node::LogEntry own;
  const auto take = [&](std::string_view stored) -> absl::Status {
    ASSIGN_OR_RETURN(node::LogEntry entry, Parse<node::LogEntry>(std::string(stored)));
    for (node::Change& change : *entry.mutable_changes()) {
      if (change.shard() == shard) own.add_changes()->Swap(&change);
    }
    return absl::OkStatus();
  };
  if (version.record.logged() == 0) return own;
  if (known == nullptr) {
    RETURN_IF_ERROR(database_->Scan(kv::Space::kRecords, kLogPrefix, take));
    return own;
  }
  for (uint64_t next = known->record.version() + 1; next <= version.record.version(); ++next) {
    ASSIGN_OR_RETURN(const auto stored,
                     database_->Find(kv::Space::kRecords, kv::Key(kLogPrefix, next)));
    if (stored) RETURN_IF_ERROR(take(*stored));
  }
  return own;
}

}  // namespace atl
