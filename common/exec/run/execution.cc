#include "common/exec/run/execution.h"

#include <algorithm>
#include <numeric>

#include "common/base/status.h"
#include "common/exec/run/exchange.h"
#include "common/exec/run/fragment.h"

namespace atl {
namespace {

// A message costs as much as some thousands of rows do.
constexpr size_t kBatchesAParcel = 4;

bool HoldsBack(const PlanNode& node, NodeId input) {
  return node.op == Operator::kSort || node.op == Operator::kSpool ||
         node.op == Operator::kStoreTable ||
         (node.op == Operator::kGroup && !node.aggregates.empty()) ||
         (node.op == Operator::kHashJoin && input == node.inputs[1]);
}

// A slave is not told the limit of a slice on the master.
bool EndsEarly(const PlanNode& node) {
  return node.op == Operator::kSlice && (node.site == kMasterPart || node.limit != kNoLimit);
}

// Every operator holds a batch or two, and every exchange a window of them from each sender. A plan
// that is long or wide gets smaller batches, so that these stay a small part of the budget.
size_t FitBatchRows(const Execution::Setup& setup, const MemoryBudget& budget) {
  constexpr size_t kFewestRows = 4;
  size_t cells = 1;
  for (const PlanNode& node : setup.plan.nodes) {
    const size_t batches = node.op == Operator::kExchange
                               ? setup.shard_count * setup.tuning.credit_window * kBatchesAParcel
                               : 2;
    cells += (node.columns.size() + 1) * batches;
  }
  return std::min(setup.tuning.batch_rows,
                  std::max(kFewestRows, budget.limit() / 4 / sizeof(TermId) / cells));
}

}  // namespace

Execution::Execution(Setup setup, Workspace& workspace)
    : setup_(std::move(setup)), workspace_(workspace), states_(setup_.plan.nodes.size()) {
  setup_.tuning.batch_rows = FitBatchRows(setup_, workspace.budget);
  for (NodeId id = states_.size(); id-- > 0;) {
    for (const NodeId input : node(id).inputs)
      states_[input].streams = EndsEarly(node(id)) || (Streams(id) && !HoldsBack(node(id), input));
  }
  for (NodeId id = 0; id < states_.size(); ++id) {
    const PlanNode& planned = node(id);
    if (planned.op == Operator::kExchange || planned.op == Operator::kClosure ||
        planned.criteria.needs_peers()) {
      const Site senders = node(planned.inputs[0]).site;
      if (!RunsHere(senders) && !RunsHere(planned.site)) continue;
      states_[id].channel = std::make_unique<Channel>(*this, id, senders, planned.site);
    } else if (planned.op == Operator::kSpool && RunsHere(planned.site)) {
      states_[id].spool =
          std::make_unique<Spool>(workspace.scratch, workspace.budget, operator_bytes());
      states_[id].spooled = std::make_unique<Completion>();
    }
  }
}

Execution::~Execution() {
  const QueryCounters counted = Count();
  PeerCounters sent;
  for (const PeerCounters& peer : counted.peers) sent.Add(peer);
  WorkTotals& totals = workspace_.totals;
  ++totals.queries;
  totals.sent_rows += sent.sent_rows;
  totals.sent_bytes += sent.sent_bytes;
}

void Execution::Start() {
  expression_context_ = {&terms(), &cancellation_, setup_.plan.now_micros};
  running_ = 1;
  for (NodeId id = 0; id < states_.size(); ++id) {
    const PlanNode& planned = node(id);
    if (planned.op != Operator::kExchange && planned.op != Operator::kSpool) continue;
    if (!RunsHere(node(planned.inputs[0]).site)) continue;
    ++running_;
    const absl::Status spawned = workspace_.scheduler.Spawn(
        [self = shared_from_this(), id] { self->FragmentEnded(id, self->RunFragment(id)); });
    if (!spawned.ok()) FragmentEnded(id, spawned);
  }
  if (--running_ == 0) OnFinished();
}

absl::Status Execution::Detach(std::function<absl::Status()> task) {
  ++running_;
  absl::Status spawned =
      workspace_.scheduler.Spawn([self = shared_from_this(), task = std::move(task)]() mutable {
        self->Fail(std::exchange(task, nullptr)());
        if (--self->running_ == 0) self->OnFinished();
      });
  if (!spawned.ok()) --running_;
  return spawned;
}

absl::Status Execution::RunFragment(NodeId id) {
  RETURN_IF_ERROR(cancellation_.status());
  Fragment fragment(*this, id);
  const PlanNode& root = node(id);
  if (root.op == Operator::kExchange) return SendExchange(id, fragment);
  return fragment.RunAs(root.inputs[0], root.columns, [&](Batch& batch) {
    states_[id].intake.rows += batch.rows;
    ++states_[id].intake.batches;
    return states_[id].spool->Append(batch);
  });
}

void Execution::Fail(const absl::Status& status) {
  if (status.ok() || cancellation_.cancelled()) return;
  Cancel(status);
  OnFailure(status);
}

void Execution::FragmentEnded(NodeId id, const absl::Status& status) {
  Fail(status);
  if (states_[id].spooled) states_[id].spooled->Finish(status);
  if (--running_ == 0) OnFinished();
}

bool Execution::Deliver(Frame frame) {
  if (frame.channel >= states_.size() || !states_[frame.channel].channel) return true;
  Channel& target = channel(frame.channel);
  if (frame.kind == FrameKind::kCredit) {
    target.Credit(frame.part);
  } else if (frame.kind == FrameKind::kClose) {
    target.ReceiverClosed(frame.part);
  } else {
    return target.Deliver(frame.part, std::move(frame.body), frame.kind == FrameKind::kLastData);
  }
  return true;
}

bool Execution::AwaitsFrom(Part sender) const {
  return std::ranges::any_of(states_, [sender](const NodeState& state) {
    return state.channel && state.channel->AwaitsFrom(sender);
  });
}

void Execution::Cancel(const absl::Status& reason) {
  cancellation_.Cancel(reason);
  for (const NodeState& state : states_) {
    if (state.channel) state.channel->Interrupt();
  }
}

std::vector<Part> Execution::PartsOf(Site site) const {
  if (site != kEveryShard) return {site};
  std::vector<Part> parts(setup_.shard_count);
  std::iota(parts.begin(), parts.end(), 0);
  return parts;
}

size_t Execution::parcel_rows(NodeId id) const {
  return tuning().batch_rows * (Streams(id) ? 1 : kBatchesAParcel);
}

size_t Execution::operator_bytes() const {
  return tuning().operator_bytes != 0 ? tuning().operator_bytes : workspace_.budget.limit() / 4;
}

absl::StatusOr<const Spool*> Execution::AwaitSpool(NodeId id) {
  RETURN_IF_ERROR(states_[id].spooled->Wait());
  return states_[id].spool.get();
}

QueryCounters Execution::Count() const {
  QueryCounters counted = {.peers = std::vector<PeerCounters>(setup_.shard_count + 1)};
  counted.operators.reserve(states_.size() + 1);
  for (const NodeState& state : states_) {
    counted.operators.emplace_back(state.counters).Add(state.intake);
    if (state.channel) state.channel->CountInto(counted.peers);
  }
  counted.operators.push_back(reader_counters_);
  return counted;
}

void Execution::CloseInputs(NodeId id) {
  const PlanNode& planned = node(id);
  if (!RunsHere(planned.site) || std::exchange(states_[id].closed, true)) return;
  if (planned.op == Operator::kExchange) return channel(id).Close();
  if (planned.op == Operator::kReplay) return;
  for (const NodeId input : planned.inputs) CloseInputs(input);
}

bool Execution::RunsHere(Site site) const {
  return site == setup_.part || (site == kEveryShard && setup_.part != kMasterPart);
}

absl::Status OutOfMemory(std::string_view what) {
  return absl::ResourceExhaustedError(
      Cat("the query does not fit in memory: ", what, "; narrow it, or raise --memory"));
}

}  // namespace atl
