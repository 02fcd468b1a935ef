#pragma once

#include <filesystem>
#include <future>
#include <memory>
#include <mutex>

#include "slave/replica/routes.h"
#include "slave/replica/shard_writer.h"

namespace atl {

// One copy of a shard on a slave, with a thread for its writes. It serves one session at a time.
// Thread-safe.
class Replica {
 public:
  // The store must have an identity.
  Replica(std::filesystem::path folder, std::unique_ptr<ShardStore> store, Workspace& workspace,
          Routes& routes);
  ~Replica() { Retire(); }

  const node::Identity& identity() const { return identity_; }
  const std::filesystem::path& folder() const { return folder_; }

  // Ends the session before it. It sets the host's lease.
  void Begin(const std::shared_ptr<Link>& master, const node::Hello& hello, Session::Host host);

  // Null if it has none.
  std::shared_ptr<Session> session() const;
  void EndSession();

  // As LinkHandler's, for a link of the session.
  void OnFrame(const std::shared_ptr<Session>& session, const std::shared_ptr<Link>& link,
               Frame frame);
  void OnClosed(const std::shared_ptr<Session>& session, const std::shared_ptr<Link>& link,
                const absl::Status& reason);

  // Waits for the writes so far. It must have no session.
  ShardStore& AwaitStore();

  // Ends its session, and waits until nothing is left of any. No session may begin afterwards.
  void Retire();

 private:
  void End(const std::shared_ptr<Session>& session);

  const std::filesystem::path folder_;
  const std::unique_ptr<ShardStore> store_;
  const node::Identity identity_;
  Workspace& workspace_;
  Routes& routes_;
  ShardWriter writer_;
  Scheduler write_queue_{1};  // Calls that touch the store run one at a time, in order.
  std::future<void> unused_;
  std::shared_ptr<const void> lease_;

  mutable std::mutex mutex_;
  std::shared_ptr<Session> session_;  // Guarded by mutex_.
};

// Has a task of `scheduler` answer a call.
void AnswerOn(Scheduler& scheduler, const std::shared_ptr<Link>& link, uint64_t call,
              std::function<absl::StatusOr<std::string>()> answer);

}  // namespace atl
