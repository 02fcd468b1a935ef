#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "common/base/threads/cancellation.h"
#include "common/base/usage.h"
#include "common/exec/join_tree.h"
#include "common/rdf/graph_set.h"
#include "common/rdf/read/document.h"
#include "common/rdf/write/result_sink.h"
#include "master/service/access.h"
#include "master/service/activity.h"
#include "master/service/load_report.h"
#include "master/service/profile.h"
#include "master/service/repartition.h"
#include "master/service/spare.h"
#include "partition/cover_kind.h"

namespace atl {

struct QueryRequest {
  std::string text;
  std::string base;

  // If either is given, the two replace the query's FROM and FROM NAMED.
  std::vector<std::string> default_graphs;
  std::vector<std::string> named_graphs;

  // The server's own timeout applies if it is shorter.
  absl::Duration timeout = absl::InfiniteDuration();

  JoinTree join_tree = JoinTree::kCheapest;  // An update ignores it.
  Tracking tracking;

  Access access;
  bool reasoning = false;  // An update refuses it.

  // It sees only the statements that were inserted this lately.
  absl::Duration max_age = absl::InfiniteDuration();

  // May be null. Hears what the client should know of an answer that is given all the same. The
  // master calls it before the sink's Begin, on the caller's thread.
  std::function<void(std::string_view)> warn;
};

enum class Insight {
  kPlan,     // The query does not run.
  kProfile,  // It runs, and its rows are turned into text, counted and dropped.
};

// Its graphs stand for USING and USING NAMED, and are refused beside those or WITH. Its timeout
// counts until the commit begins.
struct UpdateRequest : QueryRequest {
  std::string label;  // For the statements that it inserts. Empty for none.
};

// Each operation counts for itself, and removes before it adds.
struct UpdateSummary {
  uint64_t added = 0;    // Statements that the store lacked.
  uint64_t removed = 0;  // Statements that it had.
  uint64_t triples = 0;  // In the store now.
  bool counted = true;   // If not, `triples` is 0, since it would count statements that are hidden.
};

struct DumpRequest {
  enum class Form {
    kVisible,  // What the request sees.
    kStamped,  // All of the store, for a backup: see common/rdf/backup/stamped_graph.h.
  };

  GraphSet graphs;
  Tracking tracking;
  Access access;
  Form form = Form::kVisible;
};

struct Document {
  DocumentInfo info;
  std::unique_ptr<ByteSource> bytes;
};

struct LoadProgress {
  enum class Phase { kReading, kPlacing, kIndexing, kCommitting };

  Phase phase = Phase::kReading;
  uint64_t statements = 0;  // Read so far.
  double fraction = 0;      // Of this phase, for kPlacing and kIndexing.
};

struct LoadRequest {
  // What becomes of the store's statements, in the same transaction.
  enum class Existing {
    kKeep,
    kReplaceGraph,  // Those of `graph` go.
    kReplaceAll,
    kRefuse,  // A store that has any is FailedPrecondition.
  };
  std::optional<CoverKind> cover;
  std::string graph;  // Takes the statements that name no graph. Empty for the default graph.

  bool one_graph = false;  // Refuses a statement that names another graph than `graph`.
  Existing existing = Existing::kKeep;

  // If set, statements with a fault go here, and the rest are loaded.
  SkipHandler skip;

  // Gives each document once the one before it is read, then nothing. A failure aborts the load.
  std::function<absl::StatusOr<std::optional<Document>>()> next_document;

  // May be null. Called often, from any thread, one call at a time.
  std::function<void(const LoadProgress&)> progress;

  // May be null. Called now and then, from any thread, while another write waits for this one. It
  // must not block.
  std::function<void()> on_delaying;

  Tracking tracking;

  Access access;         // A replacement removes only what it sees.
  std::string label;     // For its statements. Empty for none.
  bool stamped = false;  // Its documents are N-Quads from a kStamped dump.
};

struct LoadSummary {
  uint64_t statements = 0;  // Read, duplicates included.
  uint64_t added = 0;       // New to the store.
  uint64_t triples = 0;     // In the store now.
  uint64_t removed = 0;     // By a replacement, before anything was added.
  uint64_t skipped = 0;
  uint64_t passed_over = 0;                    // Files in archives that were not read.
  std::vector<std::string> passed_over_names;  // The first five of them.
  LoadReport report;
  bool counted = true;  // As UpdateSummary's. The report then has no counts either.
};

struct SlaveStatus {
  std::string address;
  bool up = false;       // Connected, and up to date.
  std::string problem;   // Why it is not up.
  uint64_t triples = 0;  // In all the replicas that it holds.
  std::optional<NodeUsage> usage;
  bool covered = false;  // It is not up, and each of its shards can answer all the same.

  bool harmless() const { return up || covered; }
};

struct StoreStatus {
  uint64_t triples = 0;
  uint64_t terms = 0;
  uint64_t version = 0;
  CoverKind cover = CoverKind::kHash;
  std::vector<SlaveStatus> slaves;

  // These, and the slaves' usage, come only from GetStatusWithUsage.
  std::string release;
  std::optional<NodeUsage> master;

  size_t replicas = 1;
  std::optional<RepartitionProgress> repartition;  // While one runs.

  // From GetStatusWithUsage, unless the optimiser is off and there are no hops.
  std::optional<SpareStatus> spare;
};

// From a prefix's name, without its colon, to its IRI.
using Prefixes = std::map<std::string, std::string, std::less<>>;

// All that a client can ask of a store. The master implements it, and so does the gRPC client.
// Thread-safe; each call blocks its thread. Failures:
//
//   InvalidArgument     bad syntax, or input past a limit
//   Unimplemented       not supported
//   FailedPrecondition  the store's state forbids it
//   PermissionDenied    the server's settings forbid it
//   Unavailable         a slave cannot be reached; the message names it
//   Aborted             a SERVICE endpoint or the source of a LOAD failed
//   DataLoss            a stored file is damaged
//   DeadlineExceeded    the timeout passed
//   ResourceExhausted   memory or disk ran out
//   Cancelled           by the caller, or through Cancel
class Service {
 public:
  virtual ~Service() = default;

  // Calls `sink` on the caller's thread.
  virtual absl::Status Query(const QueryRequest& request, Cancellation& cancellation,
                             ResultSink& sink) = 0;

  virtual absl::StatusOr<QueryProfile> Explain(const QueryRequest& /*request*/, Insight /*insight*/,
                                               Cancellation& /*cancellation*/) {
    return absl::UnimplementedError("this service explains no queries");
  }

  // Adds all of the documents, or nothing.
  virtual absl::StatusOr<LoadSummary> Load(const LoadRequest& request,
                                           Cancellation& cancellation) = 0;

  // One transaction, which is durable and visible when this returns.
  virtual absl::StatusOr<UpdateSummary> Update(const UpdateRequest& /*request*/,
                                               Cancellation& /*cancellation*/) {
    return absl::UnimplementedError("this service takes no updates");
  }

  // Gives `sink` the graphs' statements as of one version: a kGraph for one graph, else a kDataset.
  // No timeout applies.
  virtual absl::Status Dump(const GraphSet& /*graphs*/, Cancellation& /*cancellation*/,
                            ResultSink& /*sink*/) {
    return absl::UnimplementedError("this service gives no dumps");
  }
  virtual absl::Status DumpTracked(const DumpRequest& request, Cancellation& cancellation,
                                   ResultSink& sink) {
    return Dump(request.graphs, cancellation, sink);
  }

  // Builds a new layout beside the old one, and switches to it in one commit. One runs at a time.
  virtual absl::StatusOr<StoreStatus> Repartition(const RepartitionRequest& /*request*/,
                                                  Cancellation& /*cancellation*/) {
    return absl::UnimplementedError("this service does not repartition");
  }

  // It returns once the slaves have freed what a smaller budget has no room for.
  virtual absl::StatusOr<SpareStatus> SetSpareSpace(const SpareSettings& /*settings*/) {
    return absl::UnimplementedError("this service has no space optimiser");
  }

  // What the master knows without asking a slave.
  virtual absl::StatusOr<StoreStatus> GetStatus() = 0;

  // The same, with the usage of the master and of each slave that is up. A slave that does not
  // answer within a moment is given as it last answered.
  virtual absl::StatusOr<StoreStatus> GetStatusWithUsage() { return GetStatus(); }

  // Takes out of a status what would tell of statements that `access` does not see.
  virtual absl::Status ConfineStatus(const Access& /*access*/, StoreStatus& /*status*/) {
    return absl::OkStatus();
  }

  virtual absl::StatusOr<Activity> GetActivity() {
    return absl::UnimplementedError("this service lists no activity");
  }

  // Asks a running request to stop, or fails with NotFound. A write that has begun to commit ends
  // well nonetheless.
  virtual absl::Status Cancel(RequestId /*id*/) {
    return absl::UnimplementedError("this service cancels no requests");
  }

  virtual absl::StatusOr<TotalsByKind> GetTotals() {
    return absl::UnimplementedError("this service counts no requests");
  }

  // Those that the loaded documents declared.
  virtual absl::StatusOr<Prefixes> GetPrefixes() {
    return absl::UnimplementedError("this service keeps no prefixes");
  }
};

}  // namespace atl
