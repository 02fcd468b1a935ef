#pragma once

#include <memory>
#include <optional>

#include "common/base/memory/clock_cache.h"
#include "master/query/prepared_query.h"
#include "master/service/service.h"

namespace atl {

// What a request asks, without who asks, its limits and its callbacks.
QueryRequest QuestionOf(const QueryRequest& request);

// Spares a request that comes again its parsing and planning. A plan holds the IDs and the shards
// of its constants, so it serves only the version that it was made for. Thread-safe.
class PlanCache {
 public:
  explicit PlanCache(size_t capacity_bytes)
      : largest_entry_(capacity_bytes / kFewestEntries), entries_(capacity_bytes) {}

  // Requires a view that has no local terms yet, and gives it the plan's.
  std::optional<PreparedQuery> Find(const QueryRequest& request, QueryView& view);

  // Requires the view that the query was prepared on, before the query runs.
  void Keep(const QueryRequest& request, QueryView& view, const PreparedQuery& prepared);

 private:
  static constexpr size_t kFewestEntries = 64;

  struct Entry {
    QueryRequest request;
    std::string circumstances;
    std::weak_ptr<const StoreVersion> version;  // Weak, so that the slaves can let it go.
    PreparedQuery prepared;
    std::vector<Term> locals;
  };

  size_t largest_entry_;
  ClockCache<Entry> entries_;
};

}  // namespace atl
