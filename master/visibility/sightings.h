#pragma once

#include <deque>
#include <memory>
#include <mutex>
#include <vector>

#include "common/rdf/text/term_marks.h"
#include "master/cluster/cluster.h"

namespace atl {

// The master's counts, statistics and dictionary cover all statements, and so could betray hidden
// ones. This has the slaves make them again of what one request sees, and keeps the latest few.
// Thread-safe.
class Sightings {
 public:
  struct Seen {
    std::vector<uint64_t> shard_triples;
    std::shared_ptr<const Statistics> statistics;  // These two are for a thorough look.
    TermMarks terms;
  };

  Sightings(Catalog& catalog, Cluster& cluster) : catalog_(catalog), cluster_(cluster) {}

  // Whether some statement may be hidden from `sight` by its label. It may be null.
  static bool Hides(const StoreVersion& version, const Sight* sight) {
    return version.record.labelled() && sight != nullptr && !sight->every_label;
  }

  // Reads all of the version. It goes by the sight's labels alone.
  absl::StatusOr<std::shared_ptr<const Seen>> LookThoroughly(
      const std::shared_ptr<const StoreVersion>& version, const Sight& sight,
      const Cancellation& cancellation) {
    return Look(version, sight, true, cancellation);
  }

  // As Service::ConfineStatus. While some shard cannot answer, every count is 0.
  absl::Status Confine(const Access& access, StoreStatus& status);

 private:
  struct Entry {
    std::weak_ptr<const StoreVersion> version;
    std::string labels;
    std::shared_ptr<const Seen> seen;
  };

  absl::StatusOr<std::shared_ptr<const Seen>> Look(
      const std::shared_ptr<const StoreVersion>& version, const Sight& sight, bool thorough,
      const Cancellation& cancellation);
  absl::StatusOr<Seen> Ask(const StoreVersion& version, const Sight& sight, bool thorough,
                           const Cancellation& cancellation);

  Catalog& catalog_;
  Cluster& cluster_;
  std::mutex mutex_;
  std::deque<Entry> entries_;  // Guarded by mutex_.
};

}  // namespace atl
