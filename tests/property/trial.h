#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <span>
#include <string>
#include <utility>

#include "absl/status/statusor.h"
#include "tests/answers/expectation.h"
#include "tests/cluster/test_cluster.h"
#include "tests/property/scenario.h"
#include "tests/reference/reference.h"

namespace atl::test {

struct Verdict {
  enum class Kind {
    kAgreed,
    kAgreedOnNothing,  // On no rows, no triples, false or no change.
    kAgreedOnFailure,
    kSkipped,
    kDiffered,
    kInvalid,       // The request does not parse.
    kTooLarge,      // For the reference evaluator.
    kUndetermined,  // The answers differ, but so do the reference's own under other choices.
  };

  Kind kind = Kind::kAgreed;
  std::string detail;  // For kDiffered and kInvalid.
};

// A cluster and a reference store that are given the same data. Requests come without the Prologue.
class Trial {
 public:
  static absl::StatusOr<Trial> Start(const ClusterOptions& options,
                                     std::span<const Fact> facts = {});

  // Fails also if the cluster counts the statements otherwise than the reference.
  absl::Status Deliver(const Delivery& delivery);

  // These two compare the summaries, or else the failures' codes, and then the dumps. A load gives
  // `cover` to an empty store. After kUndetermined, the reference holds what the cluster does.
  Verdict Load(const Upload& upload, CoverKind cover);
  Verdict Update(const std::string& update);

  // A restless space optimiser then builds all that it can for the query, which is asked again. So
  // it is after each of the next few writes.
  Verdict Judge(const std::string& query, bool skip_if_empty = false);
  Verdict Dump(const GraphSet& graphs);
  Verdict Restart(bool slaves_first);
  Verdict Repartition(CoverKind cover, size_t slaves, size_t replicas);

  // From now on Judge asks as `viewer` does, and expects the answers of `visible`.
  void LookAs(QueryRequest viewer, reference::Store visible) {
    viewer_ = std::move(viewer);
    store_ = std::move(visible);
  }

  // From now on Judge asks for reasoning.
  void Reason() { viewer_.reasoning = true; }

  const reference::Store& store() const { return store_; }
  TestCluster& cluster() { return *cluster_; }

 private:
  Trial(std::unique_ptr<TestCluster> cluster, ClusterOptions options)
      : cluster_(std::move(cluster)), options_(std::move(options)) {}

  absl::StatusOr<Expectation> Expect(const std::string& query, uint64_t seed) const;
  Verdict Ask(const std::string& query, bool skip_if_empty);
  Verdict AndDump(Verdict verdict);
  reference::Options ReferenceOptions(uint64_t seed) const;
  bool DependsOnChoices(const UpdateRequest& request, const reference::Store& before,
                        const std::string& outcome) const;

  std::unique_ptr<TestCluster> cluster_;
  ClusterOptions options_;
  reference::Store store_;
  QueryRequest viewer_;
  std::deque<std::string> optimised_;  // The latest queries.
};

}  // namespace atl::test
