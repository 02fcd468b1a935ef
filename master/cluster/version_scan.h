#pragma once

#include <memory>

#include "common/exec/batch.h"
#include "master/cluster/cluster.h"

namespace atl {

// Reads the stored rows of one version from the slaves, whatever their labels and with their
// stamps.
class VersionScan {
 public:
  // `added` has a fifth column, the stamps. A removal is of every label.
  using Visit = absl::FunctionRef<absl::Status(const Batch& removed, const Batch& added)>;

  // Takes the current version.
  static absl::StatusOr<VersionScan> Open(Catalog& catalog, Cluster& cluster);

  const StoreVersion& version() const { return *version_; }

  // Visits, piece by piece, what turns `earlier` into this version. Null stands for an empty store.
  absl::Status ScanChanges(const VersionScan* earlier, const Cancellation& cancellation,
                           Visit visit) const;

 private:
  VersionScan(WriteTeam team, std::shared_ptr<const StoreVersion> version)
      : team_(std::move(team)), version_(std::move(version)) {}

  WriteTeam team_;  // From before the version was read, so that each member holds it.
  std::shared_ptr<const StoreVersion> version_;
};

}  // namespace atl
