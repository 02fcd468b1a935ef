// Scans and index joins. Input that is sorted by the searched column is merged with the order as it
// comes. Other input is gathered and sorted first, so that each page is visited once for many rows.

#include <map>
#include <numeric>

#include "common/base/memory/radix_sort.h"
#include "common/base/status.h"
#include "common/exec/operators/join_outcome.h"
#include "slave/scan/prober.h"
#include "slave/scan/storage_operators.h"

namespace atl {
namespace {

constexpr size_t kMostGatheredBatches = 32;

bool NearlySorted(const Column& column) {
  size_t falls = 0;
  for (size_t row = 1; row < column.size(); ++row) falls += column[row] < column[row - 1] ? 1 : 0;
  return falls * 64 <= column.size();
}

class IndexJoin {
 public:
  IndexJoin(const PlanNode& node, std::span<const Variable> columns, ShardView version,
            Fragment& fragment, Sink sink)
      : node_(node),
        columns_(columns),
        version_(version),
        fragment_(fragment),
        sink_(sink),
        projection_(columns, node.columns),
        gathered_(columns.size()),
        gather_rows_(fragment.batch_rows()) {}

  absl::Status Add(Batch& batch) {
    const std::optional<size_t> column = ProberFor(0).SortColumn();
    if (!column || NearlySorted(batch.columns[*column])) return Join(batch);
    gathered_.Append(batch);
    if (gathered_.rows < gather_rows_) return absl::OkStatus();
    // Growing by steps lets the first rows out early.
    const size_t most = fragment_.execution().operator_bytes() /
                        fragment_.execution().plan().nodes.size() /
                        (sizeof(TermId) * (columns_.size() + 4));
    gather_rows_ =
        std::min({gather_rows_ * 4, fragment_.batch_rows() * kMostGatheredBatches, most});
    return Finish();
  }

  void LookAcross(ShardView others) { others_ = others; }

  absl::Status Finish() {
    return Drain(gathered_, [this](Batch& batch) { return Join(batch); });
  }

 private:
  struct Keyed {
    uint64_t key;
    uint32_t row;
  };

  // Bit i of `unbound` says that the rows lack node.loose[i], and the next bit that their subjects
  // are another shard's.
  Prober& ProberFor(unsigned unbound) {
    std::unique_ptr<Prober>& prober = probers_[unbound];
    if (!prober) {
      std::vector<Variable> lacking;
      for (size_t i = 0; i < node_.loose.size(); ++i) {
        if ((unbound >> i & 1) != 0) lacking.push_back(node_.loose[i]);
      }
      const bool foreign = unbound >> node_.loose.size() != 0;
      prober = std::make_unique<Prober>(node_, columns_, lacking,
                                        foreign ? others_.value() : version_, fragment_, sink_);
    }
    return *prober;
  }

  absl::Status Join(Batch& batch) {
    std::vector<uint8_t> unbound(node_.loose.empty() && !others_ ? 0 : batch.rows);
    if (others_) MarkForeign(batch, unbound);
    for (size_t i = 0; i < node_.loose.size(); ++i) {
      const Column& column = batch.columns[FindColumn(columns_, node_.loose[i]).value()];
      for (size_t row = 0; row < batch.rows; ++row)
        unbound[row] |= column[row] == kUnbound ? 1 << i : 0;
    }
    matched_.assign(batch.rows, 0);
    for (unsigned kind = 0; kind < (others_ ? 2U : 1U) << node_.loose.size(); ++kind) {
      rows_.resize(batch.rows);
      std::iota(rows_.begin(), rows_.end(), 0);
      if (!unbound.empty())
        std::erase_if(rows_, [&](uint32_t row) { return unbound[row] != kind; });
      if (rows_.empty()) continue;
      Prober& prober = ProberFor(kind);
      if (const std::optional<size_t> column = prober.SortColumn())
        SortRows(batch.columns[*column]);
      RETURN_IF_ERROR(prober.Probe(batch, rows_, matched_));
    }
    if (node_.join == JoinKind::kInner) return absl::OkStatus();
    return PushByMatch(node_, batch, matched_, projection_, sink_);
  }

  void MarkForeign(const Batch& batch, std::vector<uint8_t>& kinds) const {
    const Execution& execution = fragment_.execution();
    const Variable subject = node_.patterns[0][kSubject].variable;
    Selection owners;
    execution.FindOwners(batch.columns[FindColumn(columns_, subject).value()], owners);
    for (size_t row = 0; row < batch.rows; ++row)
      kinds[row] = owners[row] == execution.part() ? 0 : 1 << node_.loose.size();
  }

  void SortRows(const Column& column) {
    if (NearlySorted(column)) return;
    keyed_.resize(rows_.size());
    for (size_t i = 0; i < rows_.size(); ++i) keyed_[i] = {Bits(column[rows_[i]]), rows_[i]};
    RadixSort(keyed_, scratch_, [](const Keyed& keyed) { return keyed.key; });
    std::ranges::transform(keyed_, rows_.begin(), &Keyed::row);
  }

  const PlanNode& node_;
  std::span<const Variable> columns_;
  ShardView version_;
  std::optional<ShardView> others_;
  Fragment& fragment_;
  Sink sink_;
  Projection projection_;
  std::map<unsigned, std::unique_ptr<Prober>> probers_;
  Batch gathered_;
  size_t gather_rows_;
  Selection rows_;
  std::vector<uint8_t> matched_;
  RawVector<Keyed> keyed_;
  RawVector<Keyed> scratch_;
};

absl::Status JoinInput(const PlanNode& node, ShardView version, std::optional<ShardView> others,
                       Fragment& fragment, Sink sink) {
  const auto join = std::make_unique<IndexJoin>(node, fragment.node(node.inputs[0]).columns,
                                                version, fragment, sink);
  if (others) join->LookAcross(*others);
  RETURN_IF_ERROR(fragment.Run(node.inputs[0], [&](Batch& batch) { return join->Add(batch); }));
  return join->Finish();
}

}  // namespace

absl::Status RunMatch(const PlanNode& node, ShardView version, Fragment& fragment, Sink sink) {
  if (node.inputs.empty()) {
    Batch one_solution;
    one_solution.rows = 1;
    return IndexJoin(node, {}, version, fragment, sink).Add(one_solution);
  }
  return JoinInput(node, version, std::nullopt, fragment, sink);
}

absl::Status RunMatchAcross(const PlanNode& node, ShardView own, ShardView others,
                            Fragment& fragment, Sink sink) {
  return JoinInput(node, own, others, fragment, sink);
}

absl::Status RunMatchAmong(const PlanNode& node, absl::FunctionRef<absl::Status(Sink)> subjects,
                           ShardView version, Fragment& fragment, Sink sink) {
  IndexJoin join(node, {&node.patterns[0][kSubject].variable, 1}, version, fragment, sink);
  RETURN_IF_ERROR(subjects([&](Batch& batch) { return join.Add(batch); }));
  return join.Finish();
}

absl::Status RunGraphs(const PlanNode& node, ShardView version, Fragment& fragment, Sink sink) {
  const Variable variable = node.marker.value_or(Variable{});
  Projection projection({&variable, 1}, node.columns);
  const auto project = [&](Batch& batch) { return projection.Push(batch, sink); };
  Cursor cursor(version, Order::kGspo);
  Batch graphs(1);
  Slice slice;
  for (Key from{}; cursor.Seek(from, {~uint64_t{0}}, 1), cursor.Next(slice); ++from[0]) {
    from[0] = slice.KeyAt(slice.begin)[0];
    RETURN_IF_ERROR(fragment.Checkpoint());
    if (!ScopeHas(node.graphs, TermId{from[0]})) continue;
    graphs.columns[0].push_back(TermId{from[0]});
    if (++graphs.rows == fragment.batch_rows()) RETURN_IF_ERROR(Drain(graphs, project));
  }
  RETURN_IF_ERROR(cursor.status());
  return Drain(graphs, project);
}

}  // namespace atl
