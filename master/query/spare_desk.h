#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "master/cluster/catalog.h"
#include "master/planner/spare/inventory.h"

namespace atl {

// One query that has been answered.
struct Observation {
  std::shared_ptr<const Footprint> footprint;
  bool recorded = false;  // If not, only its use of structures counts.
  double seconds = 0;
  uint64_t cells = 0;  // Of its result.

  // What it saw, as a job and a SpareAccess have it. Where no join or result could serve, there are
  // no labels.
  std::shared_ptr<const Sight> sight;
  std::optional<std::string> labels;

  // These two are set if its result could be stored, and was not.
  std::optional<QueryRequest> request;
  std::string result_key;
};

// Where queries and the space optimiser meet. It leaves them an inventory, and they leave it word
// of themselves. Thread-safe.
class SpareDesk {
 public:
  // Null turns it off.
  void Publish(std::shared_ptr<const Inventory> inventory);

  // Nothing while it is off. The version must be committed.
  std::optional<SpareAccess> AccessFor(const StoreVersion& version, const Sight* sight);

  // It is dropped if the optimiser is far behind.
  void Tell(Observation observation);

  std::vector<Observation> Take();
  bool HasNews();

  // The optimiser has done all that those which it has taken call for.
  void MarkWeighed() { weighed_ = true; }
  bool IsQuiet() { return !HasNews() && weighed_; }

 private:
  std::atomic<bool> open_ = false;
  std::atomic<bool> weighed_ = true;
  std::mutex mutex_;  // Guards the rest.
  std::shared_ptr<const Inventory> inventory_;
  std::vector<Observation> observations_;
};

// As SpareAccess::labels, for a query of any age. `sight` may be null.
std::string LabelsSeen(const StoreVersion& version, const Sight* sight);

// Nothing for a text that is too long to come twice, or a request that wants its own plan run.
std::optional<std::string> ResultKeyOf(const QueryRequest& request, const std::string& labels);

}  // namespace atl
