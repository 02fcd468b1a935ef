#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/time/time.h"

namespace atl {

// Names a request in the activity and the log. Never 0.
using RequestId = uint64_t;

enum class RequestKind : uint8_t {
  kQuery,
  kUpdate,
  kLoad,
  kDump,
  kExplain,
  kProfile,
  kRepartition
};
enum class RequestState : uint8_t { kRunning, kDone, kFailed, kCancelled };

// In the order of those.
inline constexpr auto kRequestKindNames = std::to_array<std::string_view>(
    {"query", "update", "load", "dump", "explain", "profile", "repartition"});
inline constexpr auto kRequestStateNames =
    std::to_array<std::string_view>({"running", "done", "failed", "cancelled"});

inline std::string_view NameOf(RequestKind kind) {
  return kRequestKindNames[static_cast<size_t>(kind)];
}
inline std::string_view NameOf(RequestState state) {
  return kRequestStateNames[static_cast<size_t>(state)];
}

// How a request appears in the activity.
struct Tracking {
  bool quiet = false;  // It is listed while it runs, and not afterwards.

  // May be null. The master calls it first of all, on the caller's thread.
  std::function<void(RequestId)> on_start;

  std::string caller;  // The name of the request's token. The server sets it, if it has tokens.
};

// Its texts are valid UTF-8, and may hold control characters.
struct RequestRecord {
  RequestId id = 0;
  RequestKind kind = RequestKind::kQuery;
  std::string text;  // The SPARQL, a load's documents or a dump's graphs. A long one is cut.
  absl::Time started;
  double seconds = 0;

  // So far. A load counts the statements read, and an update those added and removed.
  uint64_t rows = 0;

  RequestState state = RequestState::kRunning;
  std::string error;
  std::string caller;  // As in Tracking.
};

// Each list has the request that started last first.
struct Activity {
  std::vector<RequestRecord> running;
  std::vector<RequestRecord> recent;
};

// What the requests of one kind have come to, since the master started.
struct RequestTotals {
  static constexpr auto kLatencyBounds = std::to_array<double>(
      {0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 60, 600});

  std::array<uint64_t, kRequestStateNames.size()> by_state{};

  // The rest is for those that have ended. Each counts under the first bound, in seconds, that it
  // is within, or else in the last place.
  std::array<uint64_t, kLatencyBounds.size() + 1> by_latency{};
  double seconds = 0;
  uint64_t rows = 0;
  uint64_t slow = 0;
};

using TotalsByKind = std::array<RequestTotals, kRequestKindNames.size()>;

}  // namespace atl
