#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "cli/node/nodes.h"
#include "master/master_options.h"
#include "master/service/service.h"
#include "tests/answers/answer.h"
#include "tests/answers/upload.h"
#include "tests/support/folders.h"

namespace atl::test {

enum class Transport { kEmbedded, kGrpc };

struct ClusterOptions {
  Transport transport = Transport::kEmbedded;
  size_t slaves = 3;
  CoverKind cover = CoverKind::kHash;
  MasterOptions master;  // The cluster sets the directory and the slaves.
  size_t hops = 0;
};

// One line, for the report of a failure.
std::string ToString(const ClusterOptions& options);

// Sizes at which a few dozen statements cross every boundary.
inline constexpr Tuning kTinyTuning = {.batch_rows = 2,
                                       .page_rows = 2,
                                       .credit_window = 1,
                                       .chunk_bytes = 64,
                                       .sort_run_rows = 5,
                                       .operator_bytes = 256};

absl::StatusOr<LoadSummary> LoadInto(Service& service, const Upload& upload,
                                     std::optional<CoverKind> cover);

// The upload sets the graph, the documents and what becomes of the existing statements.
absl::StatusOr<LoadSummary> LoadInto(Service& service, const Upload& upload, LoadRequest request);

// A master and its slaves in this process, on a scratch folder. Over gRPC they talk on loopback.
class TestCluster {
 public:
  // Returns when every slave is up and `uploads` are loaded, one after another.
  static absl::StatusOr<std::unique_ptr<TestCluster>> Start(
      const ClusterOptions& options, const std::vector<Upload>& uploads = {});

  Service& service() { return *service_; }

  absl::StatusOr<LoadSummary> Load(const Upload& upload) {
    return LoadInto(*service_, upload, options_.cover);
  }

  // A request with no timeout gets a generous one, so that a deadlock fails with its query named.
  absl::StatusOr<Answer> Query(QueryRequest request);
  absl::StatusOr<UpdateSummary> Update(UpdateRequest request);

  absl::StatusOr<Answer> Dump(const GraphSet& graphs = {});

  absl::Status Repartition(CoverKind cover, size_t slaves, size_t replicas);

  // Waits until the space optimiser has done all that the queries so far call for.
  absl::StatusOr<SpareStatus> AwaitOptimiser();

  // Stops every node, and starts them again on their folders. A master that outlives its slaves, as
  // it can over gRPC, makes no last checkpoint, so the next start replays its log.
  absl::Status Restart(bool slaves_first = false);

 private:
  explicit TestCluster(ClusterOptions options) : options_(std::move(options)) {}

  absl::Status StartOverGrpc(MasterOptions master);

  // Gives the addresses of the first `count`, having started those that do not run yet.
  absl::StatusOr<std::vector<std::string>> StartSlaves(size_t count);

  ClusterOptions options_;
  ScratchFolder folder_;
  std::vector<std::unique_ptr<SlaveServer>> slaves_;
  std::unique_ptr<Service> service_;
};

}  // namespace atl::test
