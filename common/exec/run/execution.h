#pragma once

#include <chrono>
#include <filesystem>
#include <memory>
#include <vector>

#include "common/base/memory/memory_budget.h"
#include "common/base/threads/cancellation.h"
#include "common/base/threads/scheduler.h"
#include "common/exec/expr/evaluator.h"
#include "common/exec/plan/plan.h"
#include "common/exec/run/channel.h"
#include "common/exec/run/counters.h"
#include "common/exec/run/sink.h"
#include "common/exec/run/totals.h"
#include "common/exec/spool.h"
#include "common/exec/tuning.h"
#include "common/net/frame.h"

namespace atl {

// What a node lends its queries.
struct Workspace {
  Workspace(size_t memory_bytes, std::filesystem::path scratch_folder)
      : budget(memory_bytes),
        scratch(std::move(scratch_folder)),
        scheduler(CoreCount(), Scheduler::Tasks::kShared) {}

  MemoryBudget budget;
  std::filesystem::path scratch;
  WorkTotals totals;
  Scheduler scheduler;
};

// One query on one part. The master and the slaves each add the operators that only they have.
class Execution : public std::enable_shared_from_this<Execution> {
 public:
  struct Setup {
    uint64_t query = 0;
    Part part = kMasterPart;
    size_t shard_count = 1;
    Tuning tuning;
    Plan plan;
  };

  Execution(Setup setup, Workspace& workspace);
  virtual ~Execution();

  // Starts the fragments that run on this part, other than the root.
  void Start();

  // Takes a frame of one of the query's exchanges. False if its sender should be sent kClose.
  bool Deliver(Frame frame);

  // True while the part has yet to end an exchange with this one.
  bool AwaitsFrom(Part sender) const;

  // Stops this part's work.
  void Cancel(const absl::Status& reason);

  // Ends the whole query, unless `status` is OK.
  void Fail(const absl::Status& status);

  virtual absl::Status RunOperator(NodeId id, Fragment& fragment, Sink sink) = 0;
  virtual void Send(Part to, Frame frame) = 0;
  virtual void FindOwners(std::span<const TermId> ids, Selection& shards) const = 0;
  virtual TermSource& terms() = 0;

  // The root is about to wait for `done`, on a plain thread. This may bring that about sooner.
  virtual void Expedite(absl::FunctionRef<bool()> /*done*/) {}

  void Send(Part to, FrameKind kind, NodeId channel, std::string body = {}) {
    Send(to, {kind, setup_.query, channel, setup_.part, std::move(body)});
  }

  // For an operator that has given all its rows, and must go on serving other parts. The execution
  // lasts until the task ends.
  absl::Status Detach(std::function<absl::Status()> task);

  uint64_t query() const { return setup_.query; }
  Part part() const { return setup_.part; }
  const Plan& plan() const { return setup_.plan; }
  const PlanNode& node(NodeId id) const { return setup_.plan.nodes[id]; }
  const Tuning& tuning() const { return setup_.tuning; }
  Workspace& workspace() const { return workspace_; }
  const Cancellation& cancellation() const { return cancellation_; }
  const ExpressionContext& expression_context() const { return expression_context_; }
  std::vector<Part> PartsOf(Site site) const;
  bool RunsHere(Site site) const;

  // False if the node's rows go into an operator that gives nothing until it has them all. There is
  // then no use in hurrying any of them.
  bool Streams(NodeId id) const { return states_[id].streams; }

  // The rows that an exchange gathers for a receiver before it sends them.
  size_t parcel_rows(NodeId id) const;

  // What one operator may hold before it spills.
  size_t operator_bytes() const;

  // Of a kExchange or a kClosure.
  Channel& channel(NodeId id) { return *states_[id].channel; }

  // Of a kSpool. Waits until it is written.
  absl::StatusOr<const Spool*> AwaitSpool(NodeId id);

  // A node that reads another fragment runs in both: its intake is its work in that one. Each set
  // of counters is one task's to write.
  OperatorCounters& counters(NodeId id) { return states_[id].counters; }
  OperatorCounters& intake_counters(NodeId id) {
    return id < states_.size() ? states_[id].intake : reader_counters_;
  }
  std::chrono::steady_clock::time_point started() const { return started_; }

  // Requires that every fragment here has ended.
  QueryCounters Count() const;

  // Tells the senders to the operators under `id` that nothing more is wanted.
  void CloseInputs(NodeId id);

 protected:
  // The first failure of a fragment here, unless the query was already cancelled.
  virtual void OnFailure(const absl::Status& status) = 0;

  // The last fragment here has ended.
  virtual void OnFinished() {}

 private:
  struct NodeState {
    std::unique_ptr<Channel> channel;
    std::unique_ptr<Spool> spool;
    std::unique_ptr<Completion> spooled;
    bool closed = false;
    bool streams = true;
    OperatorCounters counters;
    OperatorCounters intake;
  };

  absl::Status RunFragment(NodeId id);
  void FragmentEnded(NodeId id, const absl::Status& status);

  Setup setup_;
  Workspace& workspace_;
  Cancellation cancellation_;
  ExpressionContext expression_context_;
  std::vector<NodeState> states_;
  OperatorCounters reader_counters_;
  const std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
  std::atomic<size_t> running_ = 0;
};

// The failure of a query whose operator needs more memory than it can have or spill.
absl::Status OutOfMemory(std::string_view what);

}  // namespace atl
