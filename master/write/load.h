#pragma once

#include <atomic>
#include <mutex>
#include <vector>

#include "common/exec/run/execution.h"
#include "master/cluster/cluster.h"
#include "master/write/quad_encoder.h"
#include "master/write/quad_router.h"
#include "partition/cover.h"

namespace atl {

// One load. It reads and encodes the documents on every core, has the slaves stage the quads, and
// commits. A cover with a table must see all of the quads first, so they wait on disk.
class Load : private Arrivals {
 public:
  Load(const LoadRequest& request, Cancellation& cancellation, Catalog& catalog, Cluster& cluster,
       Workspace& workspace, const Tuning& tuning);

  absl::StatusOr<LoadSummary> Run();

  // From a slave's kProgress, on any thread.
  void SetIndexed(ShardId shard, uint64_t thousandths);

 private:
  absl::Status ChooseCover();
  absl::StatusOr<LoadSummary> Write();
  absl::Status Read();
  absl::Status Take(const Batch& quads, QuadRouter& router);
  absl::Status Place();
  absl::Status Prepare();
  void Abandon();
  QuadRouter MakeRouter(const Placement& placement) const;
  void Report(LoadProgress::Phase phase, double fraction);

  absl::Status ScanQuads(absl::FunctionRef<void(std::span<const EncodedQuad>)> visit) override;
  absl::Status ScanResources(absl::FunctionRef<void(uint64_t, std::string_view)> visit) override;

  const LoadRequest& request_;
  Cancellation& cancellation_;
  Catalog& catalog_;
  Cluster& cluster_;
  Workspace& workspace_;
  const Tuning& tuning_;

  std::shared_ptr<const StoreVersion> base_;
  ShardLinks links_;
  std::unique_ptr<Cover> cover_;  // Null if quads are routed as they are read.
  std::unique_ptr<DictionaryWriter> terms_;
  PreparedWrite write_;

  std::atomic<uint64_t> statements_ = 0;
  std::vector<std::atomic<uint64_t>> indexed_;

  std::mutex reporting_;
  std::mutex spooling_;
  Spool spool_;
};

}  // namespace atl
