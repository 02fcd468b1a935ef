#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "common/net/tls/credentials.h"
#include "master/master_options.h"
#include "master/service/service.h"

// The three ways to assemble masters and slaves into a process. Each runs until it is destroyed.
namespace atl {

// A master that reaches options.slaves over gRPC. It returns at once; they may start later.
absl::StatusOr<std::unique_ptr<Service>> StartMaster(const MasterOptions& options,
                                                     const TlsCredentials& tls = {});

// A master and its slaves in this process, all under options.directory and within
// options.memory_bytes. It returns when they can answer. Without `slave_count`, a store keeps the
// slaves that it has, and a new one gets one for each core, up to four.
absl::StatusOr<std::unique_ptr<Service>> StartEmbedded(const MasterOptions& options,
                                                       std::optional<size_t> slave_count);

// A new folder under TMPDIR, for a store that its caller will remove.
absl::StatusOr<std::filesystem::path> MakeScratchFolder();

// True if StartEmbedded has made a store in `directory`.
bool HoldsEmbeddedStore(const std::filesystem::path& directory);

class SlaveServer {
 public:
  virtual ~SlaveServer() = default;

  // The port that it listens on, which the system chose if 0 was asked for.
  virtual int port() const = 0;
};

absl::StatusOr<std::unique_ptr<SlaveServer>> StartSlave(const std::filesystem::path& directory,
                                                        const std::string& listen_address,
                                                        size_t memory_bytes,
                                                        const TlsCredentials& tls = {});

}  // namespace atl
