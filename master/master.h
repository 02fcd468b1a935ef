#pragma once

#include <memory>

#include "absl/status/statusor.h"
#include "common/net/transport.h"
#include "master/master_options.h"
#include "master/service/service.h"

namespace atl {

// Plans the queries, keeps the dictionary and commits the writes of a cluster, until it is
// destroyed. No call may be running then.
class Master : public Service {
 public:
  // Returns at once; the slaves may start later.
  static absl::StatusOr<std::unique_ptr<Master>> Start(const MasterOptions& options,
                                                       std::unique_ptr<Transport> transport);

  // The same, but options.slaves count only for a new store.
  static absl::StatusOr<std::unique_ptr<Master>> Resume(const MasterOptions& options,
                                                        std::unique_ptr<Transport> transport);

  // Fails, naming a slave, unless every shard can answer within a moment.
  virtual absl::Status AwaitSlaves() = 0;

  // Does now what writes have left for a quiet moment, such as giving space back. It is for a
  // process that lives only as long as its requests, and must be the last call.
  virtual void FinishUpkeep() = 0;
};

}  // namespace atl
