#include "slave/spare/spare_store.h"

#include "common/base/status.h"

namespace atl {

std::unique_ptr<SpareFile> SpareStore::NewFile(std::optional<uint64_t> most_bytes) const {
  return std::make_unique<SpareFile>(workspace_.scratch, most_bytes ? ledger_ : nullptr,
                                     most_bytes.value_or(kNoLimit));
}

absl::Status SpareStore::CheckWanted(uint64_t id) const {
  return id >= next_id_ ? absl::OkStatus() : absl::CancelledError("it is no longer wanted");
}

absl::Status SpareStore::Keep(uint64_t id, Structure structure) {
  const std::lock_guard lock(mutex_);
  RETURN_IF_ERROR(CheckWanted(id));
  structures_[id] = std::move(structure);
  return absl::OkStatus();
}

absl::StatusOr<SpareStore::Structures> SpareStore::Lend(const Plan& plan) const {
  Structures lent;
  for (const PlanNode& node : plan.nodes) {
    if (node.structure == 0 || node.op == Operator::kStoreTable) continue;
    const std::lock_guard lock(mutex_);
    const auto found = structures_.find(node.structure);
    if (found == structures_.end())
      return absl::InternalError("a plan reads spare space that the slave lacks");
    lent.insert(*found);
  }
  return lent;
}

node::SpareReport SpareStore::Tend(const node::TendSpare& request, const ShardVersion* version) {
  {
    Structures dropped;  // Their files close outside the lock.
    const std::lock_guard lock(mutex_);
    next_id_ = request.next_id();
    dropped.swap(structures_);
    for (const uint64_t id : request.kept()) structures_.insert(dropped.extract(id));
  }
  ledger_->limit = request.limit();
  node::SpareReport report;
  neighbours_.Tend(request, version, report);
  report.set_used(ledger_->used);
  report.set_room(SpareRoom(workspace_.scratch));
  return report;
}

}  // namespace atl
