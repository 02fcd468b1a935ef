#pragma once

#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "common/exec/plan/copy_design.h"
#include "common/exec/plan/plan.h"
#include "common/spare/change_clock.h"

// What the space optimiser has built, as queries see it.
namespace atl {

class Link;
class StoredResult;

// A basic graph pattern whose variables are numbered from 0. As a table, it has a column for each,
// and a row is on the shard that owns its first.
struct JoinDesign {
  size_t width() const;

  std::vector<SlotTriple> patterns;
  GraphScope graphs;     // It has no variable.
  size_t key_width = 0;  // The first variables stand for the constants that queries vary.
};

// For one predicate, how many triples each subject has, or each object.
struct CountsDesign {
  TermId predicate = kUnbound;
  size_t position = 0;

  bool operator==(const CountsDesign&) const = default;
};

struct ResultDesign {
  std::string key;  // All that tells one request's result from another's.
};

using Design = std::variant<CopyDesign, JoinDesign, CountsDesign, ResultDesign>;

// Those whose change outdates it. Statistics have none, since small writes leave them good enough.
// A result's are known only once its query is planned.
std::vector<TermId> PredicatesOf(const Design& design);

struct ValueCounts {
  static constexpr size_t kMost = 16'384;

  absl::flat_hash_map<TermId, double> largest;
  double other = 1;  // The mean of the rest.
};

struct Structure {
  uint64_t id = 0;
  Design design;

  // It is exact on any version where these are as they were at `built`. Unbound stands for all.
  Tick built = 0;
  std::vector<TermId> predicates;

  std::string labels;  // For a join or a result: what it saw. See SpareAccess.

  double rows = 0;  // These two are for a join.
  double keys = 0;
  std::shared_ptr<const ValueCounts> counts;
  std::shared_ptr<const StoredResult> result;
};

// It never changes. The slaves keep a structure for as long as anything refers to it.
struct Inventory {
  // Replaces those that it has.
  void Stock(std::vector<std::shared_ptr<const Structure>> all);

  uint64_t serial = 0;
  bool records = false;  // Queries are to tell the optimiser of themselves.
  bool hints = false;    // Plans are to tell the slaves where an index of neighbours would serve.
  bool restless = false;

  // The replicas that hold the structures. One that has reconnected since has none.
  uint64_t generation = 0;
  std::vector<std::shared_ptr<Link>> links;

  std::vector<std::shared_ptr<const Structure>> structures;
  std::vector<const Structure*> copies;
  std::vector<const Structure*> joins;
  std::vector<const Structure*> counts;
  absl::flat_hash_map<std::string, const Structure*> results;
};

// What one query may use of an inventory.
struct SpareAccess {
  // A copy in which rows can look up `predicate` for subjects that `path` has led to. Without a
  // path, only a whole one will do.
  const Structure* FindCopy(const std::optional<std::vector<TermId>>& path, TermId predicate) const;

  const Structure* FindCounts(const SlotTriple& pattern) const;
  const Structure* FindResult(const std::string& key) const;

  std::shared_ptr<const Inventory> inventory;
  std::shared_ptr<const ChangeClock> clock;

  // Equal for queries that see the same labels. Nothing if the query is limited by age, so that no
  // join or result will do. Copies keep each triple's stamp, and serve any query.
  std::optional<std::string> labels;
};

// What a plan tells the optimiser.
struct Footprint {
  std::vector<JoinDesign> joins;  // Its basic graph patterns, with their constants.
  std::vector<uint64_t> used;     // IDs of structures, perhaps repeated.
};

}  // namespace atl
