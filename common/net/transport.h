#pragma once

#include <memory>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "common/net/link.h"
#include "common/net/tls/credentials.h"

namespace atl {

// How one node reaches the others. A link's handler must outlive the transport's Stop.
class Transport {
 public:
  virtual ~Transport() = default;

  // Accepts links from now on, and gives the port, if there is one. Call it at most once.
  virtual absl::StatusOr<int> Listen(const std::string& address, LinkHandler& handler) = 0;

  // Returns at once. If the address cannot be reached, the link closes, perhaps before this
  // returns.
  virtual std::shared_ptr<Link> Dial(const std::string& address, LinkHandler& handler) = 0;

  // A thread that is about to send, and then to wait for the answers, may attend. If that is
  // granted, it should wait by ReceiveUntil, and must Leave. This spares a hand-over between
  // threads, and is for when the node has nothing else under way.
  virtual bool Attend() { return false; }

  // Runs the handlers on this thread until `done`. It may give up at any time.
  virtual void ReceiveUntil(absl::FunctionRef<bool()> /*done*/) {}
  virtual void Leave() {}

  // Closes every link. When it returns, no handler is running and none will.
  virtual void Stop() = 0;
};

// Bidirectional gRPC streams. A peer that stops answering is dropped within four seconds.
// With `credentials`, both ends of a link must have a certificate from their authorities, and that
// of the dialled end must be for the dialled name.
std::unique_ptr<Transport> MakeGrpcTransport(TlsCredentials credentials = {});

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
