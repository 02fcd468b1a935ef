#pragma once

#include <list>
#include <memory>
#include <mutex>
#include <optional>

#include "master/query/master_execution.h"
#include "master/query/results.h"
#include "master/reasoning/ontology.h"
#include "master/sparql/algebra.h"

namespace atl {

// Keeps the ontologies that the latest sights have seen. One serves every version that differs
// from its own only by small writes of other triples. Thread-safe.
class OntologyCache {
 public:
  using Result = absl::StatusOr<std::shared_ptr<const reasoning::Ontology>>;

  // Runs a SELECT on the union of all graphs of the view's version, with the view's sight.
  using Solver = absl::FunctionRef<absl::Status(sparql::Query, SolutionSink)>;

  OntologyCache(Dictionary& dictionary, MemoryBudget& budget)
      : dictionary_(dictionary), budget_(budget) {}

  Result Get(const QueryView& view, Solver solve);

 private:
  struct Entry {
    Sight sight;
    ChangeTrail::Pointer trail;
    Result ontology;  // A failure if it is too large.
  };

  std::optional<Entry> Find(const Sight& sight);
  void Keep(Entry entry);

  Dictionary& dictionary_;
  MemoryBudget& budget_;
  std::mutex mutex_;
  std::list<Entry> entries_;  // Guarded by mutex_. The latest is first.
};

}  // namespace atl
