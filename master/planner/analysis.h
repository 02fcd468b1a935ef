#pragma once

#include <span>
#include <vector>

#include "absl/container/node_hash_map.h"
#include "master/planner/physical/variable_set.h"
#include "master/sparql/algebra.h"

namespace atl {

struct PatternFacts {
  VariableSet possible;   // In scope.
  VariableSet certain;    // Bound in every solution.
  VariableSet mentioned;  // Anywhere within, EXISTS included.

  // Every solution comes from triples of the active graph, by operators that treat each graph apart
  // once the graph is a column.
  bool reads_graph = false;

  // It has a SERVICE whose endpoint is a variable.
  bool needs_endpoint = false;

  // Two evaluations may differ, as with RAND.
  bool varies = false;
};

struct ExpressionFacts {
  VariableSet mentioned;
  bool has_exists = false;
  bool varies = false;  // Two calls on one solution may differ, as with RAND.
};

inline bool Varies(Function function) {
  return function == Function::kRand || function == Function::kUuid ||
         function == Function::kStrUuid || function == Function::kBnode;
}

// What can be known of a normalised query from its text.
class Analysis {
 public:
  explicit Analysis(const sparql::Query& query);

  const PatternFacts& Of(const sparql::Pattern& pattern);
  ExpressionFacts Of(std::span<const Expression> expressions);
  ExpressionFacts Of(const Expression& expression) { return Of({&expression, 1}); }

  // True if the variable occurs in one place alone.
  bool IsUnread(Variable variable) const {
    return static_cast<size_t>(variable) < uses_.size() &&
           uses_[static_cast<size_t>(variable)] == 1;
  }

 private:
  PatternFacts Derive(const sparql::Pattern& pattern);
  void DeriveScope(const sparql::Pattern& pattern, PatternFacts& facts);
  void Note(const Expression& expression, std::vector<Variable>& mentioned, ExpressionFacts& facts);
  void CountUses(const sparql::Pattern& pattern);

  const sparql::Query& query_;
  absl::node_hash_map<const sparql::Pattern*, PatternFacts> facts_;
  std::vector<uint32_t> uses_;
};

}  // namespace atl
