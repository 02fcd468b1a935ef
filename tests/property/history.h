#pragma once

#include <span>
#include <string>
#include <vector>

#include "tests/property/random.h"
#include "tests/property/scenario.h"
#include "tests/property/trial.h"

namespace atl::test {

struct Step {
  enum class Kind { kUpdate, kLoad, kQuery, kDump, kRepartition, kRestart };

  Kind kind = Kind::kUpdate;
  std::vector<std::string> operations;  // For kUpdate.
  Upload upload;                        // For kLoad.
  CoverKind cover = CoverKind::kHash;   // For kLoad, if the store is empty, and kRepartition.
  std::string query;                    // For kQuery.
  GraphSet graphs;                      // For kDump.
  bool slaves_first = false;            // For kRestart.
  size_t slaves = 1;                    // These two are for kRepartition.
  size_t replicas = 1;
};

// A cluster, and all that is asked of it from when it is empty.
struct History {
  ClusterOptions options;
  std::vector<Step> steps;
};

// New statements come from `pool`. Requests are likely to match what `store` holds.
Step RandomLoad(Random& random, std::span<const Fact> pool);
Step RandomStep(Random& random, const reference::Store& store, std::span<const Fact> pool,
                bool union_default_graph);

Verdict Take(const Step& step, Trial& trial);

// Whether a new cluster differs from the reference at some step.
bool Differs(const History& history);

std::string ToString(const Step& step);

// Takes the steps on a new cluster, up to the first difference, and shows that too.
std::string Replay(const History& history);

}  // namespace atl::test
