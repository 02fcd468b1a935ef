#pragma once

#include <memory>
#include <mutex>
#include <vector>

#include "common/kv/data_directory.h"
#include "slave/replica/replica.h"

namespace atl {

// The replicas in a slave's directory, each in a folder of its own: "shard", "shard-2" and so on.
// It never deletes one that has data, unless the master says that its generation is over.
//
// Sessions is thread-safe. The other calls must not overlap, and may block their thread.
class Holdings {
 public:
  struct Memory {
    size_t page_cache_bytes = 0;
    size_t database_bytes = 0;  // For all the replicas of a generation.
  };

  Holdings(const DataDirectory& directory, Memory memory, Workspace& workspace, Routes& routes);

  absl::Status Open();

  // The replica that the master asks for, if this slave holds it or may come to.
  absl::StatusOr<Replica*> Admit(const node::Hello& hello);

  absl::Status Tidy(const node::Tidy& request);

  std::vector<Addressee> Sessions() const;

  // Waits for every replica to give back the space of what was deleted. They must have no sessions.
  void AwaitCompaction();

 private:
  absl::Status CheckMaster(uint64_t cluster, uint64_t instance) const;
  absl::StatusOr<std::vector<Replica*>> FindDisplaced(const node::Hello& hello);
  absl::StatusOr<std::unique_ptr<ShardStore>> OpenStore(const std::filesystem::path& folder,
                                                        size_t sharers);
  absl::StatusOr<Replica*> Create(const node::Hello& hello);
  Replica* Add(const std::filesystem::path& folder, std::unique_ptr<ShardStore> store);
  absl::Status Delete(Replica* replica);
  absl::Status DeleteFolder(const std::filesystem::path& folder);

  const DataDirectory& directory_;
  size_t database_bytes_;
  std::shared_ptr<ClockCache<Page>> pages_;
  Workspace& workspace_;
  Routes& routes_;

  mutable std::mutex mutex_;  // Held to change the list, and by Sessions.
  std::vector<std::unique_ptr<Replica>> replicas_;
};

}  // namespace atl
