#pragma once

#include <condition_variable>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "common/exec/run/fragment.h"
#include "common/rdf/stamp.h"
#include "master/cluster/cluster.h"
#include "master/dictionary/query_terms.h"
#include "master/master_options.h"
#include "master/planner/spare/inventory.h"

namespace atl {

// What one query reads, from its planning to its end.
struct QueryView {
  QueryView(std::shared_ptr<const StoreVersion> read, Dictionary& dictionary, MemoryBudget& budget)
      : version(std::move(read)), terms(dictionary, version->dictionary, budget) {}

  std::shared_ptr<const StoreVersion> version;
  QueryTerms terms;
  std::shared_ptr<const Sight> sight;  // Null if nothing is hidden.
  std::optional<SpareAccess> spare;    // Until the query starts.
};

// A query's part on the master.
class MasterExecution final : public Execution {
 public:
  MasterExecution(Setup setup, Workspace& workspace, std::shared_ptr<QueryView> view,
                  QueryTeam team, const MasterOptions& options)
      : Execution(std::move(setup), workspace),
        view_(std::move(view)),
        links_(std::move(team.links)),
        copies_(std::move(team.copies)),
        options_(options) {}

  absl::Status RunOperator(NodeId id, Fragment& fragment, Sink sink) override;
  void Send(Part to, Frame frame) override { links_[to]->Send(std::move(frame)); }
  void FindOwners(std::span<const TermId> ids, Selection& shards) const override {
    shards.resize(ids.size());
    view_->version->placement.FindShards(ids, shards);
  }
  TermSource& terms() override { return view_->terms; }

  void Expedite(absl::FunctionRef<bool()> done) override {
    if (attended_ != nullptr) attended_->ReceiveUntil(done);
  }

  // For the root's thread, before it starts the query and after it has finished it.
  void Attend(Transport& transport) { attended_ = transport.Attend() ? &transport : nullptr; }
  void Leave() {
    if (attended_ != nullptr) std::exchange(attended_, nullptr)->Leave();
  }

  // The shard for which the replica on `link` takes part, if it does.
  std::optional<ShardId> ShardOn(const Link& link) const;

  // Of the slave that stands for the shard.
  const std::string& AddressOf(ShardId shard) const {
    const ClusterLayout& layout = *view_->version->layout;
    return layout.AddressOf(layout.IdOf(shard, copies_[shard]));
  }

  // Names a replica that has been lost, if one has.
  absl::Status CheckLinks() const;

  // A query that loses a replica can be run again until it hands over its first row. Whichever of
  // these two comes first succeeds, from then on. Abandon also stops the query.
  bool Claim() { return Decide(Fate::kClaimed); }
  bool Abandon(const absl::Status& reason);
  bool abandoned() const { return fate_ == Fate::kAbandoned; }

  // Queues a frame for each shard that takes part.
  void Tell(FrameKind kind, const std::string& body = {}) const;
  void Flush() const;

  // For a query whose slaves were asked for their counters. Once its root has ended, this stops it
  // and gives the counters of each shard, then the master's. Those of an unused shard are empty.
  absl::StatusOr<std::vector<QueryCounters>> CollectCounters(const Cancellation& request);
  void TakeCounters(ShardId shard, std::string encoded);

  // True while the shard has yet to send something that the master needs.
  bool Expects(ShardId shard) const { return collecting_ || AwaitsFrom(shard); }

 private:
  enum class Fate : uint8_t { kOpen, kClaimed, kAbandoned };

  bool Decide(Fate fate);
  void OnFailure(const absl::Status& status) override;
  void OnFinished() override { finished_.Finish(absl::OkStatus()); }

  std::shared_ptr<QueryView> view_;
  std::vector<std::shared_ptr<Link>> links_;  // As QueryTeam's.
  std::vector<uint32_t> copies_;
  std::atomic<Fate> fate_ = Fate::kOpen;
  const MasterOptions& options_;
  Transport* attended_ = nullptr;
  Completion finished_;
  std::atomic<bool> collecting_ = false;

  std::mutex counters_mutex_;  // Guards counters_.
  std::condition_variable counted_;
  absl::flat_hash_map<ShardId, std::string> counters_;
};

}  // namespace atl
