#pragma once

#include <span>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "common/exec/batch.h"
#include "common/rdf/read/reader.h"
#include "common/rdf/write/result_sink.h"
#include "master/cluster/cluster.h"

// How labels and times get into a backup, and out again.
namespace atl {

// Gives `sink` every statement that is within the retention, as a dataset with the graphs of
// common/rdf/backup/stamped_graph.h. Fails unless `access` could see them all.
absl::Status DumpStamped(Catalog& catalog, Cluster& cluster, const Access& access,
                         absl::Duration retention, const Cancellation& cancellation,
                         ResultSink& sink);

// Hands one thread's share of such a dataset on with its own graphs, and keeps the stamps. A
// statement whose graph has none is taken as new, and has no label.
class Unstamper final : public QuadSink {
 public:
  Unstamper(LabelTable& labels, QuadSink& sink) : labels_(labels), sink_(sink) {}

  absl::Status Add(std::span<const QuadView> quads) override;
  void StartMember(uint64_t number) override { sink_.StartMember(number); }

  // For each statement of the call that `sink` is in.
  const Column& stamps() const { return stamps_; }

 private:
  absl::StatusOr<LabelId> Intern(std::string_view coded);

  LabelTable& labels_;
  QuadSink& sink_;
  uint64_t now_ = EarliestTime(absl::ZeroDuration());
  absl::flat_hash_map<std::string, LabelId> known_;
  std::vector<QuadView> plain_;
  Column stamps_;
};

}  // namespace atl
