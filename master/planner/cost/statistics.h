#pragma once

#include <array>
#include <optional>

#include "absl/container/flat_hash_map.h"
#include "common/exec/plan/plan.h"

namespace atl {
namespace node {
class ShardStatistics;
class StoreStatistics;
}  // namespace node

struct PatternEstimate {
  double rows = 1;
  std::array<double, 3> distinct = {1, 1, 1};  // Subjects, predicates and objects.
  double object_shards = 1;                    // On how many shards the matches of one object lie.
};

// What the members of a class have of one predicate.
struct ClassUse {
  double share = 0;    // Of all its triples.
  double objects = 0;  // Distinct.
};

// The shards' statistics, merged. They may lag behind small writes, so they only guide choices.
class Statistics {
 public:
  Statistics() = default;
  explicit Statistics(const node::StoreStatistics& measured);

  // Never below one row.
  PatternEstimate Estimate(const SlotTriple& pattern) const;

  // True for a pattern that gives a variable a class of which more is known.
  bool KnowsClass(const SlotTriple& pattern) const;

  // Requires KnowsClass(typing). Nothing if `pattern` has no predicate of which that can be told.
  std::optional<ClassUse> UseOf(const SlotTriple& typing, const SlotTriple& pattern) const;

  // When they were taken.
  double triples() const { return all_.triples; }

 private:
  struct Counts {
    double triples = 0;
    double subjects = 0;
    double objects = 0;
    double objects_by_shard = 0;  // Counts an object once for each shard that has it.
    absl::flat_hash_map<TermId, double> heavy_objects;
    double heavy_triples = 0;
  };

  struct ClassCounts {
    struct Use {
      double triples = 0;  // Beyond unlisted_triples.
      double objects_by_shard = 0;
      double most_objects = 0;  // On one shard.
    };

    double unlisted_triples = 0;
    absl::flat_hash_map<TermId, Use> uses;
  };

  void AddClasses(const node::ShardStatistics& shard);

  TermId type_ = kUnbound;
  absl::flat_hash_map<TermId, ClassCounts> classes_;
  Counts all_;
  double predicate_count_ = 0;
  absl::flat_hash_map<TermId, Counts> predicates_;
  Counts unlisted_;  // Stands for any other predicate.
};

}  // namespace atl
