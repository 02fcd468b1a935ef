#pragma once

#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "atoll/node/control.pb.h"
#include "common/net/transport.h"
#include "common/rdf/text/text_cache.h"
#include "partition/cluster_layout.h"
#include "slave/replica/query_runner.h"
#include "slave/spare/spare_store.h"
#include "slave/store/pages/shard_version.h"

namespace atl {

// What a replica knows for as long as one connection from its master lasts. Thread-safe.
class Session : public std::enable_shared_from_this<Session> {
 public:
  // What the slave lends it.
  struct Host {
    Workspace& workspace;
    std::shared_ptr<TextCache> texts;

    // Gives a link whose frames come to the session.
    std::function<std::shared_ptr<Link>(const std::string& address, std::shared_ptr<Session>)> dial;

    std::shared_ptr<const void> lease;  // Keeps the replica open.
  };

  Session(std::shared_ptr<Link> master, const node::Hello& hello, Host host);

  Link& master() const { return *master_; }
  uint64_t master_instance() const { return master_instance_; }
  const ClusterLayout& layout() const { return layout_; }
  Part shard() const { return layout_.ShardOf(replica_); }
  size_t copy() const { return layout_.CopyOf(replica_); }
  size_t shard_count() const { return layout_.shard_count(); }
  const Tuning& tuning() const { return tuning_; }
  QueryRunner& queries() { return queries_; }
  SpareStore& spare() { return spare_; }
  Workspace& workspace() const { return host_.workspace; }

  // As TextCache::Resolve.
  absl::Status ResolveStored(std::span<const TermId> ids, TextArena& arena,
                             std::span<TermView> terms) {
    return host_.texts->Resolve(ids, arena, terms, fetch_);
  }

  // The master names each version of the shard, committed or not, by a number: its view. It stays
  // until the master says that nothing will use it.
  void Keep(uint64_t view, std::shared_ptr<const ShardVersion> version);
  void Release(uint64_t view);
  absl::StatusOr<std::shared_ptr<const ShardVersion>> FindView(uint64_t view);

  // Releases the views of what was staged after a checkpoint.
  void ReleaseAfter(uint64_t checkpoint);
  void ReleaseAll();

  // Dials the replica's slave, unless a link to the replica is open.
  std::shared_ptr<Link> LinkTo(ReplicaId peer);

  // The peer has dialled `link`. Two replicas settle on the link that the first of them dialled,
  // since traffic in both directions costs fewer packets on one.
  void Share(ReplicaId peer, const std::shared_ptr<Link>& link);

  // If the link was to a peer, tells the master that frames may be lost.
  void LinkClosed(const std::shared_ptr<Link>& link, const absl::Status& reason);

  // What stops the calls of a write. With `abandon`, it stops those so far and begins another.
  std::shared_ptr<Cancellation> CurrentWrite(bool abandon);

  // Stops its queries and its write, for good.
  void End();
  bool ended() const { return ended_; }

 private:
  void Use(ReplicaId peer, const std::shared_ptr<Link>& link);

  Host host_;  // First, so that the lease outlasts the views.
  std::shared_ptr<Link> master_;
  uint64_t master_instance_;
  uint64_t cluster_;
  ClusterLayout layout_;
  ReplicaId replica_;
  Tuning tuning_;
  TextCache::Fetch fetch_;
  SpareStore spare_{host_.workspace, tuning_};
  QueryRunner queries_;
  std::atomic<bool> ended_ = false;

  std::mutex dialling_;
  std::mutex mutex_;  // Guards the rest.
  std::map<uint64_t, std::shared_ptr<const ShardVersion>> views_;
  std::vector<std::shared_ptr<Link>> peers_;
  absl::flat_hash_map<std::shared_ptr<Link>, ReplicaId>
      used_;  // Those too that queries still have.
  std::shared_ptr<Cancellation> write_ = std::make_shared<Cancellation>();
};

// The texts of an answer that is a node::Texts.
absl::StatusOr<std::vector<std::string>> TextsOf(const absl::StatusOr<std::string>& answer);

}  // namespace atl
