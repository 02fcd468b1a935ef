#include "partition/cover.h"

#include <cmath>

#include "common/base/status.h"
#include "partition/census.h"
#include "partition/hierarchical/place_by_prefix.h"
#include "partition/mincut/place_by_links.h"

namespace atl {
namespace {

class HashCover final : public Cover {
 public:
  bool NeedsTable() const override { return false; }

  absl::StatusOr<PlacementResult> Place(const PlacementTask& /*task*/,
                                        Arrivals& /*arrivals*/) override {
    return PlacementResult{};
  }
};

class TableCover final : public Cover {
 public:
  // Called only with two shards or more, and from 1 to kMaxNewResources new resources.
  using Rule = absl::StatusOr<PlacementResult> (*)(const PlacementTask&, Arrivals&);

  explicit TableCover(Rule rule) : rule_(rule) {}

  bool NeedsTable() const override { return true; }

  absl::StatusOr<PlacementResult> Place(const PlacementTask& task, Arrivals& arrivals) override {
    const uint64_t placed = task.placement.table_size();
    const uint64_t count = task.resource_count > placed ? task.resource_count - placed : 0;
    if (count > kMaxNewResources) {
      return absl::ResourceExhaustedError(Cat("this cover places at most ", kMaxNewResources,
                                              " new resources in one load, and this load has ",
                                              count, "; split it, or use the hash cover"));
    }
    if (count == 0 || task.placement.shard_count() == 1) {
      return PlacementResult{.shards = std::string(count, '\0'), .memo = task.memo};
    }
    return rule_(task, arrivals);
  }

 private:
  Rule rule_;
};

}  // namespace

std::unique_ptr<Cover> Cover::Create(CoverKind kind) {
  if (kind == CoverKind::kHash) return std::make_unique<HashCover>();
  return std::make_unique<TableCover>(kind == CoverKind::kMinCut ? PlaceByLinks : PlaceByPrefix);
}

LinkWeights WeighLinks(const std::map<TermId, double>& costs) {
  constexpr double kMostWeight = 16;
  double highest = 0;
  for (const auto& [predicate, cost] : costs) highest = std::max(highest, cost);
  LinkWeights weights;
  for (const auto& [predicate, cost] : costs) {
    if (cost > 0) weights[predicate] = static_cast<int>(std::ceil(cost / highest * kMostWeight));
  }
  return weights;
}

}  // namespace atl
