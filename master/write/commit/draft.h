#pragma once

#include <memory>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "common/base/threads/cancellation.h"
#include "master/cluster/cluster.h"
#include "master/write/commit/quad_router.h"

namespace atl {

// What one request has done to the store.
struct WriteCounts {
  uint64_t removed = 0;
  uint64_t added = 0;
};

// On whose behalf quads are removed and added.
struct Author {
  LabelId label = kNoLabel;            // Of those that are added.
  std::shared_ptr<const Sight> sight;  // Nothing else is removed. Null for all.
};

// Quads to remove, then quads to add, few enough for the log. Each batch has subject, predicate,
// object and graph.
struct Step {
  size_t size() const { return removed.rows + added.rows; }

  Batch removed{4};
  Batch added{4};
  WriteCounts* tally = nullptr;
  Author author;
};

// The store's next version, as the slaves build it. Nothing else sees it until Commit. Small steps
// amend it in the slaves' memory, and are committed as an entry of the log. Large ones are staged
// as pages, which makes the commit a checkpoint. After a failure it is fit only to be abandoned.
class Draft {
 public:
  // Hears the share of a Prepare that is done.
  using Progress = absl::FunctionRef<void(double)>;

  // `team` holds `base`.
  Draft(Catalog& catalog, Cluster& cluster, WriteTeam team, const StoreVersion& base);

  StoreVersion& version() { return write_.version; }
  bool staged() const { return write_.staged; }

  // The quads that the slaves hold as patches, those of earlier commits included.
  uint64_t unstored() const { return write_.version.record.logged(); }

  // True if an Amend has left a slave with more of them than it has room for.
  bool crowds_a_slave() const { return unstored() > most_unstored_; }

  absl::Status Amend(std::span<const Step> steps);

  // Stages quads for the next Prepare. `kind` is kStage or kStageRemovals.
  QuadRouter MakeRouter(FrameKind kind, size_t batch_rows);

  // Extends the placement table, likewise.
  absl::Status Place(std::string_view shards);

  struct Preparation {
    Author author;
    bool clears = false;  // It first drops every row, the placement table and the prefixes.
    uint64_t expiry = 0;  // It drops every row from before this time. Nothing may be staged.
  };

  // Has every slave store its patches and what was staged.
  absl::Status Prepare(const Preparation& preparation, WriteCounts& tally,
                       const Cancellation& cancellation, Progress progress);

  // The terms that its statements use.
  absl::StatusOr<TermMarks> MarkTerms(const Cancellation& cancellation);

  // Takes the statistics afresh. It must be staged, with nothing unstored. `terms` may be null.
  absl::Status Measure(DictionaryWriter* terms, const Cancellation& cancellation);

  // If it is staged, nothing may be unstored. `terms` may be null.
  absl::Status Commit(DictionaryWriter* terms);

  void Abandon();

 private:
  using Calls = std::vector<WriteTeam::Call>;

  Calls AskAll(FrameKind kind, const std::string& body) const;
  uint64_t AdvanceView(ShardId shard);
  void Count(WriteCounts& tally, uint64_t removed, uint64_t added);

  Catalog& catalog_;
  Cluster& cluster_;
  WriteTeam team_;
  uint64_t id_ = RandomNumber();
  uint64_t prepares_ = 0;
  uint64_t most_unstored_ = ~uint64_t{0};
  bool may_have_staged_ = false;
  bool routed_ = false;  // It has sent quads, or placed resources, outside the log.
  PreparedWrite write_;
};

}  // namespace atl
