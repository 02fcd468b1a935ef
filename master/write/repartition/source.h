#pragma once

#include <memory>

#include "master/write/commit/transaction.h"
#include "partition/cover.h"

namespace atl {

// One version of the store, as a repartition reads it from the slaves that serve it.
class RepartitionSource final : public Arrivals {
 public:
  // `added` has a fifth column, the stamps.
  using Visit = absl::FunctionRef<absl::Status(const Batch& removed, const Batch& added)>;

  // Takes the current version.
  static absl::StatusOr<std::unique_ptr<RepartitionSource>> Open(const WriteContext& context,
                                                                 const Cancellation& cancellation);

  const StoreVersion& version() const { return *version_; }

  // Visits, piece by piece, what turns `earlier` into this version. Null stands for an empty store.
  absl::Status ScanChanges(const RepartitionSource* earlier, Visit visit) const;

  absl::Status ScanQuads(absl::FunctionRef<void(std::span<const EncodedQuad>)> visit) override;
  absl::Status ScanResources(absl::FunctionRef<void(uint64_t, std::string_view)> visit) override;

 private:
  RepartitionSource(const WriteContext& context, const Cancellation& cancellation, WriteTeam team)
      : context_(context),
        cancellation_(cancellation),
        team_(std::move(team)),
        version_(context.catalog.current()) {}

  const WriteContext& context_;
  const Cancellation& cancellation_;
  WriteTeam team_;  // From before the version was read, so that each member holds it.
  std::shared_ptr<const StoreVersion> version_;
};

}  // namespace atl
