#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "common/exec/batch.h"
#include "common/exec/expression.h"
#include "common/exec/plan/criterion.h"

// A physical plan: what the master's planner makes, and every node runs a part of.
namespace atl {

// An index into Plan::nodes.
using NodeId = uint32_t;

// One of the places where a query runs: a shard, by its number, or the master.
using Part = uint32_t;
inline constexpr Part kMasterPart = 255;

// Where an operator runs: on one part, or on every shard.
using Site = uint32_t;
inline constexpr Site kEveryShard = 256;

inline constexpr uint64_t kNoLimit = ~uint64_t{0};

// The numbers of these enums cross the wire, so add at the end. Each names the fields that it uses.
enum class Operator : uint8_t {
  kValues,  // `table`, whose columns are `keys`. With `marker`, the rows that this shard owns.
  // Scans `patterns[0]`, or with an input, probes it for each row. `join`, `ranges`. With a
  // `structure`, it reads that copy. A scan may leave out the subjects that do not match a second
  // pattern, if `ticks` let it use an index of neighbours.
  kMatch,
  kGraphs,  // Binds `marker` to each graph of `graphs` that this shard has triples in.
  // Walks `transitions` from the input's keys[0], and binds keys[1] to each end. `eager`. A second
  // input has triples to walk beside the stored ones, in keys[2], keys[3] and keys[4].
  kClosure,
  kService,  // `service`, whose variables are `keys`.
  kFilter,   // `expressions`.
  kExtend,   // Sets keys[i] to expressions[i], in turn.
  kNumber,   // Binds `marker` to a row ID. With `unweighted`, first repeats rows by their weight.
  kUnion,
  kHashJoin,   // Builds the second input and probes with the first. `keys`, `loose`, `expressions`.
  kGroup,      // `keys`, `aggregates`, `branches`, `stage`. With no aggregates it is DISTINCT.
  kSort,       // `order`, `stage`. It need only give the first `limit` rows.
  kSlice,      // `offset`, `limit`. With `marker`, for each of its values.
  kConstruct,  // A row of `keys` for each of `patterns`. Row ID `marker` tells blank nodes apart.
  kExchange,   // Moves rows from the input's site to this one. `route`, `keys`.
  kSpool,      // Stores its input, for kReplay.
  kReplay,     // Reads the kSpool that is its input. With `unweighted`, each row counts once.

  // Keeps the rows whose keys[0] is in the class that is the object of patterns[0], by `criteria`.
  // A class that they do not list passes. Each row must be on the owner of its keys[0]. Further
  // `patterns` give other variables a class, and are known to hold.
  kClassify,

  // The rows of the spare table `structure` whose column i, keys[i], is branches[i] if that is
  // bound.
  kReadTable,

  // Makes its input's `keys` the spare table `structure`, of at most `limit` bytes, to be read by
  // its first `offset` columns. It gives one row: the table's bytes, rows and keys.
  kStoreTable,
};

enum class JoinKind : uint8_t {
  kInner,
  kLeft,
  kSemi,
  kAnti,
  kMark,  // Keeps every left row, and binds `marker` to whether it has a match.
};

enum class Route : uint8_t {
  kToAll,
  kByKeys,    // By one key, to the shard that owns it; by several, to a hash of them.
  kToOrigin,  // To the part that made the row ID keys[0].
  kMerge,     // To one part, which merges the senders' sorted rows.
};

enum class Stage : uint8_t {
  kWhole,
  kPartial,  // Gives payloads, for a later stage to merge.
  kFinal,
};

struct Slot {
  TermId constant = kUnbound;
  Variable variable{};  // If there is no constant.

  bool is_variable() const { return constant == kUnbound; }
  bool operator==(const Slot&) const = default;
};

// Subject, predicate and object.
using SlotTriple = std::array<Slot, 3>;

// The graphs that a pattern reads.
struct GraphScope {
  // With a variable, each named graph on its own. Without, the graphs merged into one set.
  std::optional<Variable> variable;
  bool all = false;
  std::vector<TermId> listed = {kUnbound};  // Sorted. Unused if `all`.
};

// Inclusive.
using TermRange = std::pair<TermId, TermId>;

// An edge of a path's automaton, which starts in state 0.
struct Transition {
  uint32_t from = 0;
  uint32_t to = 0;
  bool inverse = false;
  bool negated = false;  // Any predicate but `predicates`, and not any of them.
  bool to_blank_only = false;
  std::vector<TermId> predicates;  // Sorted.
  bool not_from_literal = false;
  bool not_to_literal = false;
};

// Only the master runs it, so it is not sent.
struct ServiceCall {
  std::string endpoint;  // Empty if it is the value of `marker` in each input row.
  std::string query;
  std::vector<std::string> names;  // Of `keys`.
  bool silent = false;
};

struct PlanNode {
  Operator op = Operator::kValues;
  Site site = kMasterPart;
  std::vector<NodeId> inputs;
  std::vector<Variable> columns;  // What it gives, sorted.
  double estimated_rows = 0;      // Only for people, so it is not sent.

  std::vector<Variable> keys;
  std::vector<Variable> loose;  // Shared by a join's sides, and perhaps unbound on one.
  std::optional<Variable> marker;
  JoinKind join = JoinKind::kInner;
  Route route = Route::kToAll;
  Stage stage = Stage::kWhole;
  bool unweighted = false;
  uint64_t offset = 0;
  uint64_t limit = kNoLimit;

  std::vector<SlotTriple> patterns;
  GraphScope graphs;
  std::vector<TermRange> ranges;  // If any, sorted: the only values of keys[0] that are of use.
  std::vector<Expression> expressions;
  std::vector<Aggregate> aggregates;
  std::vector<TermId>
      branches;  // If any, aggregate i takes the rows whose `marker` is branches[i].
  std::vector<SortKey> order;
  std::vector<Transition> transitions;
  std::vector<bool> accepting;  // For each state.
  bool eager = false;           // Few nodes are expected, so it sends more to save rounds.
  Criteria criteria;
  uint64_t structure = 0;  // In spare space, or 0.

  // When the triples of its patterns last changed, and when any did. See
  // common/spare/change_clock.h.
  std::array<uint64_t, 2> ticks{};
  Batch table;
  ServiceCall service;
};

// Inputs come before the nodes that read them, and the root is last. The input of each kExchange
// and kSpool is a fragment, which runs as a task of its own.
struct Plan {
  std::vector<PlanNode> nodes;
  int64_t now_micros = 0;
};

// A row ID is an inline integer that no other row of the query has.
inline constexpr int kRowCounterBits = 32;
constexpr TermId MakeRowId(NodeId node, uint64_t counter, Part part) {
  return IntegerId(static_cast<int64_t>((uint64_t{node} << kRowCounterBits | counter) << 8 | part));
}
constexpr Part OriginOf(TermId row_id) { return Bits(row_id) & 0xff; }

// The position of `variable` among sorted `columns`.
std::optional<size_t> FindColumn(std::span<const Variable> columns, Variable variable);

// Appends the variables that the expression reads, with repeats.
void AppendVariables(const Expression& expression, std::vector<Variable>& variables);

void SortUnique(std::vector<Variable>& variables);

}  // namespace atl
