#pragma once

#include "atoll/node/spare.pb.h"
#include "slave/store/pages/shard_version.h"

namespace atl {

// Gives the next of the rows that are asked for: about `most_rows`, or fewer if they lie far apart.
absl::StatusOr<node::RowsRead> ReadStoredRows(const ShardVersion& version,
                                              const node::ReadRows& request, size_t most_rows);

}  // namespace atl
