#pragma once

#include <atomic>
#include <deque>
#include <mutex>
#include <vector>

#include "master/visibility/stamped_dump.h"
#include "master/write/commit/transaction.h"
#include "master/write/load/edge_sample.h"
#include "master/write/load/quad_encoder.h"
#include "partition/cover.h"

namespace atl {

// Adds documents' statements as one step of a transaction: Begin, Read for each, and Finish. It
// reads and encodes on every core, and has the slaves stage the quads. A cover with a table must
// see all of them first, so they wait on disk.
class Load : private Arrivals {
 public:
  enum class Pace {
    kBulk,
    kSmall,     // On one thread, and through the log where the cover allows it.
    kTentative  // No statement leaves before Finish, so a failed Read may be ignored.
  };

  // It neither takes the request's documents nor deals with the existing statements.
  Load(const LoadRequest& request, Transaction& transaction);

  absl::Status Begin(Pace pace);
  absl::Status Read(const DocumentInfo& info, ByteSource& bytes);
  absl::Status Finish();

  // These are for after Finish. The summary has what was read, skipped and passed over, and the
  // phases up to the commit.
  LoadSummary summary() const;
  EdgeSample TakeEdges() { return std::move(edges_[0]); }

 private:
  enum class Route { kLog, kSlaves, kSpool };

  absl::Status ChooseCover();
  absl::Status BeginBulk();
  absl::Status Take(const Batch& quads, size_t thread);
  absl::Status Forward(const Batch& quads, size_t thread);
  void NotePrefix(std::string_view name, std::string_view iri);
  absl::Status GatherEdges();
  void EndPhase(std::string name);
  absl::Status KeepHashedPlaces();
  absl::Status Place();
  absl::Status ScanSpool(absl::FunctionRef<absl::Status(const Batch&)> visit);
  absl::Status SendSpool();
  QuadRouter MakeRouter() const;
  void Report(LoadProgress::Phase phase, double fraction);

  absl::Status ScanQuads(absl::FunctionRef<void(std::span<const EncodedQuad>)> visit) override;
  absl::Status ScanResources(absl::FunctionRef<void(uint64_t, std::string_view)> visit) override;

  const LoadRequest& request_;
  Transaction& transaction_;
  const WriteContext& context_;
  const Cancellation& cancellation_;

  CoverKind cover_kind_;
  std::unique_ptr<Cover> cover_;   // Null if it needs no table.
  uint64_t placed_resources_ = 0;  // Those before this may have statements already.
  Route route_ = Route::kSlaves;
  DictionaryWriter* terms_ = nullptr;
  Draft* draft_ = nullptr;
  std::deque<QuadEncoder> encoders_;  // For each thread.
  std::deque<Unstamper> unstampers_;  // Likewise, for a stamped load.
  std::deque<QuadRouter> routers_;    // Likewise, for kSlaves.
  std::deque<EdgeSample> edges_;      // For each thread, until the first takes them all.

  std::atomic<uint64_t> statements_ = 0;
  LoadSummary summary_;
  absl::Time phase_start_ = absl::Now();

  std::mutex declaring_;
  Prefixes prefixes_;  // Guarded by declaring_.

  std::mutex reporting_;
  std::mutex spooling_;
  Spool spool_;
};

}  // namespace atl
