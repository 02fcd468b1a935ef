#pragma once

#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "master/planner/physical/relation.h"
#include "master/planner/spare/inventory.h"
#include "partition/placement.h"

namespace atl {

struct JoinSpec {
  JoinKind kind = JoinKind::kInner;
  std::optional<Variable> marker;  // For kMark.
  bool hashes_right = false;       // Even if the left side is smaller.
};

struct Lookup {
  SlotTriple pattern;
  GraphScope graphs;
  std::optional<Variable> ranged;  // Only without an input.
  std::vector<TermRange> ranges;

  // For a scan: another pattern that its subjects must match, and PlanNode::ticks.
  std::optional<SlotTriple> trait;
  std::array<Tick, 2> ticks{};
};

// Who reads a result. Few rows that only the master will read are finished there, which saves a
// hop.
enum class Reader { kSlaves, kMaster };

// Adds operators to a plan, with the exchanges that bring their inputs together. The first failure
// is kept for Finish.
class PlanBuilder {
 public:
  static constexpr size_t kMaxFragments = 4096;
  static constexpr size_t kMaxDepth = 10'000;  // Of the operators of one fragment, which recurse.
  static constexpr size_t kMaxColumns = 20'000'000;  // Summed over the operators.

  PlanBuilder(const Placement& placement, size_t variable_count, const SpareAccess* spare = nullptr)
      : placement_(placement), spare_(spare), next_variable_(variable_count) {}

  Variable NewVariable() { return Variable{static_cast<uint32_t>(next_variable_++)}; }
  void Fail(const absl::Status& status) { status_.Update(status); }
  bool failed() const { return !status_.ok(); }

  // Replaces the estimate of the relation's rows by a better one.
  void Expect(Relation& relation, double rows);

  // Brings the rows to the master, and drops all that `wanted` does not depend on.
  absl::StatusOr<Plan> Finish(Relation result, const VariableSet& wanted);

  // sources.cc
  Relation Values(const std::vector<Variable>& variables, Batch table);
  Relation Nothing(const VariableSet& variables);
  Relation Graphs(const GraphScope& scope, Variable variable);
  Relation Service(Relation endpoints, std::optional<Variable> endpoint,
                   const VariableSet& variables, ServiceCall call);
  Spooled Spool(Relation input);
  Relation Replay(const Spooled& spooled);
  Relation ReplayOnce(const Spooled& spooled, const VariableSet& variables);

  // plan_builder.cc
  Relation Restrict(Relation input, const VariableSet& variables);
  Relation Filter(Relation input, std::vector<Expression> conditions);
  Relation Extend(Relation input, Variable target, Expression value);
  Relation Number(Relation input, Variable row_id, bool unweighted);
  Relation Union(std::vector<Relation> inputs);
  Relation Construct(Relation input, std::vector<SlotTriple> patterns,
                     std::optional<Variable> row_id, const std::array<Variable, 3>& triple);

  // joins.cc. A Match other than an inner one requires a constant subject, or one that is certain.
  Relation Match(Relation input, Lookup lookup, JoinSpec join = {});
  Relation HashJoin(Relation left, Relation right, JoinSpec join = {},
                    std::vector<Expression> conditions = {});
  Relation Closure(Relation starts, PlanNode closure, std::optional<Relation> triples = {});
  Relation Classify(Relation input, PlanNode test);

  // reductions.cc. A sorted relation is at one site, and keeps its order through a Slice or a
  // Gather.
  Relation Distinct(Relation input, Reader reader);
  Relation Thin(Relation input);  // Drops the repeats that it can without moving a row.
  Relation Group(Relation input, PlanNode group, Reader reader);
  Relation Sort(Relation input, std::vector<SortKey> order, uint64_t limit);
  Relation Slice(Relation input, uint64_t offset, uint64_t limit,
                 std::optional<Variable> partition);

  // movement.cc. To kEveryShard, Gather copies each row to all.
  Relation Gather(Relation input, Site site);

  // spare_space.cc. `store` is a kStoreTable with no input.
  Relation ReadTable(uint64_t table, std::span<const Slot> columns, double rows);
  Relation StoreTable(Relation input, PlanNode store);

  // The copy that spares the rows a trip to look up the pattern, if there is one.
  const Structure* CopyFor(const Relation& input, const SlotTriple& pattern) const;

  const Placement& placement() const { return placement_; }

 private:
  Site EveryShard() const { return placement_.shard_count() == 1 ? 0 : kEveryShard; }

  // Makes `node` the top of `shape`, at its site and with its variables.
  Relation Add(PlanNode node, Relation shape);
  Relation Above(Relation input, PlanNode node);
  NodeId NodeOf(Relation& relation);
  bool IsConstant(const Relation& relation) const;

  Relation Exchange(Relation input, Site site, Route route, std::vector<Variable> keys);
  Relation Isolate(Relation input, Variable key, bool few);
  Relation RouteBy(Relation input, Variable key);
  Relation Collect(Relation input, const VariableSet& keys, double groups, Reader reader);
  void Colocate(Relation& left, Relation& right, const VariableSet& keys, bool symmetric);

  // The predicates that lead from a subject of the row's own shard to the variable's value, if the
  // node's rows are known to have come that way.
  std::optional<std::vector<TermId>> PathTo(NodeId id, Variable variable) const;

  // Has each shard scan a copy, in place of sending the scan's rows to all. False if none will do.
  bool ScanEverywhere(Relation& input);

  const Placement& placement_;
  const SpareAccess* spare_;  // May be null.
  size_t next_variable_;
  Plan plan_;
  std::optional<std::pair<NodeId, size_t>> last_extend_;  // And its number of columns.
  std::vector<size_t> depths_;                            // For each node.
  size_t fragments_ = 0;
  size_t columns_ = 0;
  absl::Status status_;
};

Expression VariableExpression(Variable variable);
Expression Call(Function function, std::vector<Expression> arguments);

}  // namespace atl
