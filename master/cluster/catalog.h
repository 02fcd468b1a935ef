#pragma once

#include <atomic>
#include <filesystem>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "atoll/node/stored.pb.h"
#include "common/spare/change_clock.h"
#include "master/cluster/change_trail.h"
#include "master/cluster/label_table.h"
#include "master/cluster/starting_layout.h"
#include "master/cluster/views.h"
#include "master/dictionary/dictionary_writer.h"
#include "master/planner/cost/statistics.h"
#include "master/service/service.h"
#include "partition/cluster_layout.h"
#include "partition/cover_kind.h"
#include "partition/placement.h"

namespace atl {

// All that the master knows of the store at one version, committed or a transaction's own.
struct StoreVersion {
  CoverKind cover() const { return static_cast<CoverKind>(record.cover()); }
  uint64_t triples() const;

  // In all the replicas that each holds.
  std::vector<uint64_t> TriplesBySlave() const;

  node::StoreRecord record;
  std::shared_ptr<const ClusterLayout> layout;  // The slaves keep it while any version has it.
  std::vector<View> views;                      // For each shard.
  std::vector<View> stored_views;               // Likewise, as of the last checkpoint.
  Placement placement;
  std::shared_ptr<const std::string> cover_memo;
  DictionaryVersion dictionary;
  std::shared_ptr<const Statistics> statistics;
  std::shared_ptr<const Prefixes> prefixes = std::make_shared<Prefixes>();
  ChangeTrail::Pointer trail = ChangeTrail::Begin();
  std::shared_ptr<const ChangeClock> clock = std::make_shared<ChangeClock>();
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
// prefixes, the labels and the dictionary. Thread-safe, with one writer at a time.
class Catalog {
 public:
  static absl::StatusOr<std::unique_ptr<Catalog>> Open(const std::filesystem::path& folder,
                                                       const WantedLayout& wanted,
                                                       size_t database_bytes,
                                                       size_t text_cache_bytes);

  std::shared_ptr<const StoreVersion> current() const;
  Dictionary& dictionary() { return *dictionary_; }
  kv::Database& database() { return *database_; }
  LabelTable& labels() { return labels_; }
  Views& views() { return views_; }

  // One synced batch is the commit point, and makes the version current. `terms` may be null.
  absl::Status Commit(const PreparedWrite& write, DictionaryWriter* terms);

  // A shard's changes up to `version`, in order: those after `known`, or if that is null, since the
  // last checkpoint. No commit may come between reading the version and this.
  absl::StatusOr<node::LogEntry> ReadLog(const StoreVersion& version, ShardId shard,
                                         const StoreVersion* known) const;

  // Gives the empty version of a new layout. Its number is never used again, even after a crash.
  absl::StatusOr<std::shared_ptr<const StoreVersion>> BeginGeneration(
      std::vector<std::string> slaves, size_t replicas);
  uint64_t last_generation() const { return last_generation_; }

 private:
  explicit Catalog(std::unique_ptr<kv::Database> database) : database_(std::move(database)) {}

  absl::StatusOr<node::StoreRecord> OpenRecord(const WantedLayout& wanted);
  std::shared_ptr<StoreVersion> MakeVersion(node::StoreRecord record);
  absl::Status Recover(const WantedLayout& wanted);
  void AddCheckpoint(const PreparedWrite& write, kv::Changes& changes) const;

  std::unique_ptr<kv::Database> database_;
  std::unique_ptr<Dictionary> dictionary_;
  LabelTable labels_{*database_};
  Views views_;
  std::atomic<uint64_t> last_generation_ = 0;
  mutable std::mutex mutex_;
  std::shared_ptr<const StoreVersion> current_;  // Guarded by mutex_.
};

// For IDs and seeds.
uint64_t RandomNumber();

}  // namespace atl
