#pragma once

#include <cstdint>
#include <string>

#include "absl/status/status.h"

namespace atl {

// Nodes with different numbers refuse each other.
inline constexpr uint32_t kProtocolVersion = 5;

// The bodies named here are messages of protos/atoll/node.
enum class FrameKind : uint32_t {
  // Answers to a call. `id` is the call's.
  kReply = 1,
  kRefusal = 2,  // A status.

  // Calls from the master to a replica.
  kHello = 10,          // Hello. Its number never changes, so that releases can refuse each other.
  kAmend = 11,          // Amend, answered by Outcome.
  kStage = 12,          // A batch of quads, perhaps with stamps, for the next Prepare to add.
  kStageRemovals = 13,  // Likewise, to remove.
  kPlace = 14,          // Likewise, more of the placement table.
  kPrepare = 15,        // Prepare, answered by Outcome.
  kApply = 16,          // Apply.
  kDiscard = 17,        // Drops what is staged.
  kMeasure = 18,        // Survey, answered by ShardStatistics.
  kMarkTerms = 19,      // Survey, answered by TermMarks.

  // Calls from a slave to the master.
  kFetchBlocks = 20,  // Numbers, answered by Texts.
  kIntern = 21,       // Texts, answered by Numbers.
  kFetchLocals = 22,  // Numbers, answered by Texts.
  kLeaving = 23,  // The slave is about to stop. The answer is empty once no query uses the replica.

  // About one query. `id` is the query's, and `part` the sender's.
  kStart = 30,  // Start.
  kCancel = 31,
  kFailed = 32,    // A status.
  kData = 33,      // A batch, for the exchange `channel`.
  kLastData = 34,  // The sender's last batch, which may be empty.
  kCredit = 35,    // The receiver has taken half a window of batches.
  kClose = 36,     // The receiver wants no more.
  kCounters = 37,  // Counters, once the query has ended on a slave, if its Start asked for them.

  // Notices.
  kRelease = 40,   // Nothing will use the view `id` again.
  kProgress = 41,  // Prepare has done `id` thousandths of its work.
  kPeerLost = 42,  // The stream to replica `part` broke, with this status. Frames may be lost.

  // More calls from the master. Only kFill waits for a write.
  kUsage = 50,     // Answered by Usage.
  kFill = 51,      // Fill.
  kDiff = 52,      // Diff, answered by Difference.
  kProbe = 53,     // Numbers: a replica to send kPing to.
  kTidy = 54,      // Tidy, on a link of its own.
  kSighting = 55,  // Survey, answered by Sighting.

  // Between replicas.
  kJoin = 60,  // A link's first frame: the Identity that is wanted. `part` is the sender's replica.
  kOutline = 61,  // A call. Blocks, answered by ShardManifest.
  kBlocks = 62,   // A call. Blocks, answered by Texts: the first few of them.
  kPing = 63,     // A call.

  // Calls about spare space. The last is between replicas.
  kTendSpare = 70,  // TendSpare, answered by SpareReport.
  kMakeCopy = 71,   // MakeCopy.
  kReadRows = 72,   // ReadRows, answered by RowsRead.
};

struct Frame {
  FrameKind kind{};
  uint64_t id = 0;
  uint32_t channel = 0;
  uint32_t part = 0;
  std::string body;
};

// A failure as a body: its code (1 byte), then its message.
inline std::string EncodeStatus(const absl::Status& status) {
  return static_cast<char>(status.code()) + std::string(status.message());
}

inline absl::Status DecodeStatus(const std::string& body) {
  if (body.empty() || body[0] == 0) return absl::InternalError("a node failed and gave no reason");
  return {static_cast<absl::StatusCode>(body[0]), body.substr(1)};
}

}  // namespace atl
