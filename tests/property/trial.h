#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <utility>

#include "absl/status/statusor.h"
#include "tests/answers/expectation.h"
#include "tests/cluster/test_cluster.h"
#include "tests/property/scenario.h"
#include "tests/reference/store.h"

namespace atl::test {

struct Verdict {
  enum class Kind {
    kAgreed,
    kAgreedOnNothing,  // On no rows, no triples or false.
    kSkipped,
    kDiffered,
    kInvalid,       // The query does not parse.
    kTooLarge,      // For the reference evaluator.
    kUndetermined,  // The answers differ, but so do the reference's own under other choices.
  };

  Kind kind = Kind::kAgreed;
  std::string detail;  // For kDiffered and kInvalid.
};

// A cluster and a reference store that are given the same data.
class Trial {
 public:
  static absl::StatusOr<Trial> Start(const ClusterOptions& options,
                                     std::span<const Fact> facts = {});

  // Fails also if the cluster counts the statements otherwise than the reference.
  absl::Status Load(const Upload& upload);

  // `query` comes without the Prologue.
  Verdict Judge(const std::string& query, bool skip_if_empty = false);

 private:
  Trial(std::unique_ptr<TestCluster> cluster, bool union_default_graph)
      : cluster_(std::move(cluster)), union_default_graph_(union_default_graph) {}

  absl::StatusOr<Expectation> Expect(const std::string& query, uint64_t seed) const;

  std::unique_ptr<TestCluster> cluster_;
  bool union_default_graph_;
  reference::Store store_;
};

}  // namespace atl::test
