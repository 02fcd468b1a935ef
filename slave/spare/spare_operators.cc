#include "slave/spare/spare_operators.h"

#include "common/base/status.h"
#include "slave/scan/storage_operators.h"
#include "slave/spare/background.h"

namespace atl {
namespace {

// A run takes this share of what an operator may hold, and each lookup searches every run.
constexpr size_t kRunShare = 4;
constexpr size_t kMostRunBytes = size_t{128} << 20;

}  // namespace

absl::Status RunReadTable(const PlanNode& node, const SpareTable& table, Fragment& fragment,
                          Sink sink) {
  Projection projection(node.keys, node.columns);
  return table.Read(
      node.branches, fragment.batch_rows(),
      [&](Batch& batch) { return projection.Push(batch, sink); },
      [&] { return fragment.Checkpoint(); });
}

absl::Status RunStoreTable(const PlanNode& node, SpareStore& store, Fragment& fragment, Sink sink) {
  Execution& execution = fragment.execution();
  auto table = std::make_shared<SpareTable>(store.NewFile(node.limit), node.offset,
                                            execution.tuning().page_rows);
  const size_t run_bytes = std::min(execution.operator_bytes() / kRunShare, kMostRunBytes);
  Reservation reservation(execution.workspace().budget);
  Batch run(node.keys.size());
  const auto write = [&](const Batch& rows) {
    return RunInBackground([&] { return table->AddRun(rows); });
  };
  RETURN_IF_ERROR(fragment.RunAs(node.inputs[0], node.keys, [&](const Batch& batch) {
    run.Append(batch);
    const size_t bytes = run.rows * run.columns.size() * sizeof(TermId);
    return bytes < run_bytes && reservation.Resize(2 * bytes) ? absl::OkStatus()
                                                              : Drain(run, write);
  }));
  RETURN_IF_ERROR(Drain(run, write));
  RETURN_IF_ERROR(store.Keep(node.structure, {.table = table}));
  Batch sizes;
  sizes.rows = 1;
  for (const uint64_t size : {table->bytes(), table->rows(), table->keys()})
    sizes.columns.push_back({IntegerId(static_cast<int64_t>(size))});
  return sink(sizes);
}

absl::Status RunNeighbourScan(const PlanNode& node, ShardView version, NeighbourIndexes& indexes,
                              Fragment& fragment, Sink sink) {
  const auto& [subject, predicate, vertex] = node.patterns[0];
  const auto& [same_subject, trait, value] = node.patterns[1];
  const Hub hub = {vertex.constant, predicate.constant,
                   value.is_variable() ? kUnbound : trait.constant};
  const auto [changed, latest] = node.ticks;
  uint64_t count = 0;
  const std::shared_ptr<const NeighbourIndexes::Index> index = indexes.Find(hub, changed, latest);
  const std::array group = {value.is_variable() ? trait.constant : value.constant, kUnbound};
  // To look up most of the neighbours takes longer than to scan them all.
  if (!index || index->table.CountAtLeast(group) > index->degree / 2) {
    RETURN_IF_ERROR(RunMatch(node, version, fragment, [&](Batch& batch) {
      count += batch.rows;
      return sink(batch);
    }));
    indexes.NoteScan(hub, changed, count, index ? std::optional(count) : std::nullopt);
    return absl::OkStatus();
  }
  const auto members = [&](Sink look_up) {
    Batch neighbours(1);
    const auto take = [&](Batch& rows) {
      count += neighbours.rows = rows.rows;
      neighbours.columns[0].swap(rows.columns[1]);
      return Drain(neighbours, look_up);
    };
    return index->table.Read(group, fragment.batch_rows(), take,
                             [&] { return fragment.Checkpoint(); });
  };
  RETURN_IF_ERROR(RunMatchAmong(node, members, version, fragment, sink));
  indexes.NoteScan(hub, changed, index->degree, count);
  return absl::OkStatus();
}

}  // namespace atl
