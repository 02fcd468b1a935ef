#pragma once

#include "atoll/node/stored.pb.h"
#include "common/base/threads/cancellation.h"
#include "common/rdf/text/term_marks.h"
#include "slave/store/pages/shard_version.h"

namespace atl {

// What the planner needs to know of a shard, from a pass over three of its orders.
absl::StatusOr<node::ShardStatistics> MeasureShard(ShardView version);

// The terms that the shard uses.
absl::StatusOr<TermMarks> MarkTerms(ShardView version, const Cancellation& cancellation);

absl::StatusOr<uint64_t> CountQuads(ShardView version);

}  // namespace atl
