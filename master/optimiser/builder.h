#pragma once

#include <optional>

#include "master/query/coordinator.h"

namespace atl {

// Makes one structure, of one committed version. Each call blocks until the slaves are done.
class Builder {
 public:
  struct Order {
    uint64_t id = 0;
    Design design;
    std::string labels;                     // Those that the chore's sight sees.
    const QueryRequest* request = nullptr;  // For a result.

    // On each shard, or a share of the whole for what the master holds. Nothing for no limit.
    std::optional<uint64_t> most_bytes;
  };

  struct Built {
    std::shared_ptr<const Structure> structure;
    uint64_t bytes = 0;  // As most_bytes.
  };

  // `links` has every replica's.
  Builder(Coordinator& coordinator, const std::filesystem::path& scratch, const ReplicaLinks& links,
          Coordinator::Chore chore)
      : coordinator_(coordinator), scratch_(scratch), links_(links), chore_(std::move(chore)) {}

  // ResourceExhausted if it is too large, and InvalidArgument if it can never be stored.
  absl::StatusOr<Built> Build(const Order& order);

  absl::StatusOr<double> CountRows(JoinDesign join);

 private:
  // These give the bytes.
  absl::StatusOr<uint64_t> Make(const CopyDesign& copy, const Order& order, Structure& made);
  absl::StatusOr<uint64_t> Make(const JoinDesign& join, const Order& order, Structure& made);
  absl::StatusOr<uint64_t> Make(const CountsDesign& counts, const Order& order, Structure& made);
  absl::StatusOr<uint64_t> Make(const ResultDesign& result, const Order& order, Structure& made);

  const ClusterLayout& layout() const { return *chore_.version->layout; }

  Coordinator& coordinator_;
  const std::filesystem::path& scratch_;
  const ReplicaLinks& links_;
  Coordinator::Chore chore_;
};

}  // namespace atl
