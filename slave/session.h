#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "atoll/node/control.pb.h"
#include "common/exec/plan/plan.h"
#include "common/exec/tuning.h"
#include "common/net/transport.h"
#include "common/rdf/text/text_cache.h"
#include "slave/store/shard_version.h"

namespace atl {

// What a slave knows for as long as one connection from its master lasts. Thread-safe.
class Session {
 public:
  Session(std::shared_ptr<Link> master, const node::Hello& hello, size_t text_cache_bytes,
          Transport& transport, LinkHandler& handler);

  Link& master() const { return *master_; }
  Part shard() const { return shard_; }
  size_t shard_count() const { return addresses_.size(); }
  const Tuning& tuning() const { return tuning_; }
  TextCache& texts() { return texts_; }

  // The master names each version of the shard, committed or not, by a number: its view. It stays
  // until the master says that nothing will use it.
  void Keep(uint64_t view, std::shared_ptr<const ShardVersion> version);
  void Release(uint64_t view);
  absl::StatusOr<std::shared_ptr<const ShardVersion>> FindView(uint64_t view);

  // Releases the views of what was staged after a checkpoint.
  void ReleaseAfter(uint64_t checkpoint);

  // Dials the shard's slave, unless a link to it is open.
  std::shared_ptr<Link> LinkTo(Part shard);

  // A frame has come from the shard on `link`. Two slaves settle on the link that the first of them
  // dialled, since traffic in both directions costs fewer packets on one.
  void Share(Part shard, const std::shared_ptr<Link>& link);

  // If the link was to a peer, tells the master that frames may be lost.
  void LinkClosed(const std::shared_ptr<Link>& link, const absl::Status& reason);

  void ClosePeers();

 private:
  void Use(Part shard, const std::shared_ptr<Link>& link);

  std::shared_ptr<Link> master_;
  Part shard_;
  std::vector<std::string> addresses_;
  Tuning tuning_;
  TextCache texts_;
  Transport& transport_;
  LinkHandler& handler_;

  std::mutex dialling_;
  std::mutex mutex_;  // Guards the rest.
  std::map<uint64_t, std::shared_ptr<const ShardVersion>> views_;
  std::vector<std::shared_ptr<Link>> peers_;
  absl::flat_hash_map<std::shared_ptr<Link>, Part> used_;  // Those too that queries may still have.
};

}  // namespace atl
