#pragma once

#include <functional>
#include <memory>
#include <thread>

#include "common/net/transport.h"
#include "master/cluster/joiner.h"

namespace atl {

// Hears from the replicas, under LinkHandler's rules.
class ClusterListener {
 public:
  virtual ~ClusterListener() = default;
  virtual void OnFrame(const std::shared_ptr<Link>& link, Frame frame) = 0;

  // Frames between the replicas on the two links may have been lost; if they are the same, between
  // it and the master. `reason` names a slave.
  virtual void OnLost(const Link& one, const Link& other, const absl::Status& reason) = 0;

  virtual bool Expects(const Link& link) = 0;
  virtual bool Uses(const Link& link) = 0;
};

// Keeps a link to one replica, and has it join whenever it returns, until its roster ends. It must
// outlive the transport's Stop.
class Supervisor final : private LinkHandler {
 public:
  struct Context {
    JoinContext& joining;
    Transport& transport;
    ClusterListener& listener;
    std::function<void(const std::string& address)> on_joined;
  };

  // `blank` is as Joiner's.
  Supervisor(Context context, Roster& roster, ReplicaId replica,
             std::weak_ptr<const StoreVersion> blank);

  // Its roster must have ended.
  void AwaitEnd();

 private:
  void Run();
  absl::Status Join();

  void OnFrame(const std::shared_ptr<Link>& link, Frame frame) override;
  void OnClosed(const std::shared_ptr<Link>& link, const absl::Status& reason) override;
  bool Expects(const Link& link) override;
  void OnPeerLost(const Link& link, ReplicaId peer, const absl::Status& reason);

  const std::string& address() const { return roster_.layout().AddressOf(replica_); }

  Context context_;
  Roster& roster_;
  ReplicaId replica_;
  std::weak_ptr<const StoreVersion> blank_;
  std::thread thread_;
};

}  // namespace atl
