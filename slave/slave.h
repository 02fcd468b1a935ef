#pragma once

#include <filesystem>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "common/net/transport.h"

namespace atl {

// Holds replicas of shards, and runs its master's queries and writes on them, until it is
// destroyed.
class Slave {
 public:
  static absl::StatusOr<std::unique_ptr<Slave>> Start(const std::filesystem::path& directory,
                                                      size_t memory_bytes,
                                                      std::unique_ptr<Transport> transport,
                                                      const std::string& address);
  virtual ~Slave() = default;

  virtual int port() const = 0;

  // Has the master send new queries to other replicas, and waits a while for those that are
  // running.
  virtual void Drain() = 0;

  // Stops serving, and finishes giving back the space of what was deleted.
  virtual void Retire() = 0;
};

}  // namespace atl
