#include "master/query/spare_desk.h"

#include "common/base/bytes.h"
#include "master/visibility/sightings.h"

namespace atl {
namespace {

constexpr size_t kMostObservations = 4096;
constexpr size_t kLongestKey = size_t{8} << 10;

}  // namespace

void SpareDesk::Publish(std::shared_ptr<const Inventory> inventory) {
  const std::lock_guard lock(mutex_);
  open_ = inventory != nullptr;
  inventory_.swap(inventory);
}

std::optional<SpareAccess> SpareDesk::AccessFor(const StoreVersion& version, const Sight* sight) {
  if (!open_) return std::nullopt;
  SpareAccess access = {nullptr, version.clock};
  if (sight == nullptr || sight->since <= version.record.oldest())
    access.labels = LabelsSeen(version, sight);
  const std::lock_guard lock(mutex_);
  access.inventory = inventory_;
  if (!inventory_ || inventory_->generation != version.layout->generation) return std::nullopt;
  return access;
}

void SpareDesk::Tell(Observation observation) {
  const std::lock_guard lock(mutex_);
  if (observations_.size() < kMostObservations) observations_.push_back(std::move(observation));
}

std::vector<Observation> SpareDesk::Take() {
  const std::lock_guard lock(mutex_);
  if (!observations_.empty()) weighed_ = false;
  return std::exchange(observations_, {});
}

bool SpareDesk::HasNews() {
  const std::lock_guard lock(mutex_);
  return !observations_.empty();
}

std::string LabelsSeen(const StoreVersion& version, const Sight* sight) {
  return Sightings::Hides(version, sight) ? "only " + sight->labels : std::string();
}

std::optional<std::string> ResultKeyOf(const QueryRequest& request, const std::string& labels) {
  if (request.text.size() > kLongestKey || request.join_tree != JoinTree::kCheapest)
    return std::nullopt;
  std::string key;
  PutSized(request.text, key);
  PutSized(request.base, key);
  PutSized(labels, key);
  PutVarint(request.reasoning ? 1 : 0, key);
  PutVarint(request.default_graphs.size(), key);
  for (const std::string& graph : request.default_graphs) PutSized(graph, key);
  for (const std::string& graph : request.named_graphs) PutSized(graph, key);
  return key.size() <= kLongestKey ? std::optional(std::move(key)) : std::nullopt;
}

}  // namespace atl
