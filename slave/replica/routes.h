#pragma once

#include <memory>
#include <mutex>

#include "absl/container/flat_hash_map.h"
#include "slave/replica/session.h"

namespace atl {

class Replica;

// Where a link's frames go. The session keeps the replica open. Both are null for nowhere.
struct Addressee {
  Replica* replica = nullptr;
  std::shared_ptr<Session> session;
};

// The links of all of a slave's sessions. Thread-safe.
class Routes {
 public:
  // Closes the link if the session has ended.
  void Add(const std::shared_ptr<Link>& link, const Addressee& addressee);

  Addressee Find(const Link& link) const;
  Addressee Remove(const Link& link);

  // For a session that has ended.
  void CloseAll(const Session& session);

 private:
  struct Entry {
    std::shared_ptr<Link> link;
    Addressee addressee;
  };

  mutable std::mutex mutex_;
  absl::flat_hash_map<const Link*, Entry> entries_;  // Guarded by mutex_.
};

}  // namespace atl
