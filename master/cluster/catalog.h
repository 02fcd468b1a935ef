#pragma once

#include <filesystem>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "atoll/node/stored.pb.h"
#include "master/cluster/views.h"
#include "master/dictionary/dictionary_writer.h"
#include "master/planner/cost/statistics.h"
#include "master/service/service.h"
#include "partition/cover_kind.h"
#include "partition/placement.h"

namespace atl {

// All that the master knows of the store at one version, committed or a transaction's own.
struct StoreVersion {
  CoverKind cover() const { return static_cast<CoverKind>(record.cover()); }
  uint64_t triples() const;

  node::StoreRecord record;
  std::vector<View> views;  // For each shard.
  Placement placement;
  std::shared_ptr<const std::string> cover_memo;
  DictionaryVersion dictionary;
  std::shared_ptr<const Statistics> statistics;
  std::shared_ptr<const Prefixes> prefixes = std::make_shared<Prefixes>();
};

// What a transaction has made, which the slaves hold already.
struct PreparedWrite {
  StoreVersion version;

  // If it staged pages, it is a checkpoint and replaces the log. Else `entry` joins the log.
  bool staged = false;
  node::LogEntry entry;

  // These are for a checkpoint.
  bool drops_placement = false;
  std::string placement;  // The end of the version's table, which is new.
  std::optional<node::StoreStatistics> statistics;
};

// The master's database: the store's record, the log, the placement table, the statistics, the
// prefixes and the dictionary. Thread-safe, with one writer at a time.
class Catalog {
 public:
  // A store that has data keeps its number of slaves. If `slaves` are its own in another order, it
  // keeps the order too.
  static absl::StatusOr<std::unique_ptr<Catalog>> Open(const std::filesystem::path& folder,
                                                       const std::vector<std::string>& slaves,
                                                       size_t database_bytes,
                                                       size_t text_cache_bytes);

  std::shared_ptr<const StoreVersion> current() const;
  Dictionary& dictionary() { return *dictionary_; }
  kv::Database& database() { return *database_; }
  Views& views() { return views_; }

  // One synced batch is the commit point, and makes the version current. `terms` may be null.
  absl::Status Commit(const PreparedWrite& write, DictionaryWriter* terms);

  // A shard's changes since the last checkpoint, in order.
  absl::StatusOr<node::LogEntry> ReadLog(ShardId shard) const;

 private:
  explicit Catalog(std::unique_ptr<kv::Database> database) : database_(std::move(database)) {}

  absl::StatusOr<node::StoreRecord> OpenRecord(const std::vector<std::string>& slaves);
  absl::Status Recover(const std::vector<std::string>& slaves);
  void AddCheckpoint(const PreparedWrite& write, kv::Changes& changes) const;

  std::unique_ptr<kv::Database> database_;
  std::unique_ptr<Dictionary> dictionary_;
  Views views_;
  mutable std::mutex mutex_;
  std::shared_ptr<const StoreVersion> current_;  // Guarded by mutex_.
};

// For IDs and seeds.
uint64_t RandomNumber();

}  // namespace atl
