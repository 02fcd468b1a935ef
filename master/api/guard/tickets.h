#pragma once

#include <deque>
#include <mutex>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "master/api/guard/tokens.h"

namespace atl {

// A browser that follows a link sends no token, and a token must not stand in a URL. A ticket may:
// it is good for one action, once, within half a minute. Thread-safe.
class Tickets {
 public:
  // `identity` must outlive this.
  absl::StatusOr<std::string> Issue(const Identity& identity, std::string_view action);

  // Null if the ticket is not good.
  const Identity* Redeem(std::string_view ticket, std::string_view action);

 private:
  struct Entry {
    std::string ticket;
    std::string action;
    const Identity* identity;
    absl::Time expiry;
  };

  std::mutex mutex_;
  std::deque<Entry> entries_;  // Guarded by mutex_. The oldest is first.
};

}  // namespace atl
