#pragma once

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "common/net/link.h"

namespace atl {

// How one node reaches the others. All of its links report to one handler.
class Transport {
 public:
  virtual ~Transport() = default;

  // Accepts links from now on, and gives the port, if there is one. Call it at most once.
  virtual absl::StatusOr<int> Listen(const std::string& address, LinkHandler& handler) = 0;

  // Returns at once. If the address cannot be reached, the link closes, perhaps before this
  // returns.
  virtual std::shared_ptr<Link> Dial(const std::string& address, LinkHandler& handler) = 0;

  // Closes every link. When it returns, no handler is running and none will.
  virtual void Stop() = 0;
};

// Bidirectional gRPC streams. A peer that stops answering is dropped within four seconds.
std::unique_ptr<Transport> MakeGrpcTransport();

// Joins the nodes of one process. A frame is handed over on the sender's thread.
class LocalNetwork {
 public:
  LocalNetwork();
  std::unique_ptr<Transport> MakeTransport();

  struct Directory;

 private:
  std::shared_ptr<Directory> directory_;
};

}  // namespace atl
