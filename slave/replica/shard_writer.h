#pragma once

#include <memory>
#include <string>

#include "common/base/threads/cancellation.h"
#include "common/exec/run/execution.h"
#include "slave/replica/session.h"
#include "slave/store/shard_store.h"

namespace atl {

// Answers the master's calls that change a shard, or survey all of it. Not thread-safe.
class ShardWriter {
 public:
  ShardWriter(ShardStore& store, Workspace& workspace) : store_(store), workspace_(workspace) {}

  absl::StatusOr<std::string> Answer(const Frame& call, Session& session,
                                     const Cancellation& cancellation);

  // Drops the rows that have arrived. A write that is prepared stays, since it may be committed.
  void DropRows();

 private:
  absl::Status Obey(const Frame& call, Session& session);
  absl::Status Stage(const Frame& call, const Session& session);
  template <typename Sorter>
  absl::Status Take(const Batch& quads, const Session& session, std::unique_ptr<Sorter>& sorter);
  absl::Status Fill(const Frame& call, Session& session);
  absl::StatusOr<std::string> Amend(const Frame& call, Session& session);
  absl::StatusOr<std::string> Prepare(const Frame& call, Session& session,
                                      const Cancellation& cancellation);

  ShardStore& store_;
  Workspace& workspace_;

  // For the next Prepare.
  std::unique_ptr<QuadSorter> removed_;
  std::unique_ptr<QuadSorter> added_;
  std::unique_ptr<RowSorter> moved_;
  std::string placement_;

  // The link over which the store was filled, while it is still just a copy.
  std::weak_ptr<Link> filled_over_;
};

}  // namespace atl
