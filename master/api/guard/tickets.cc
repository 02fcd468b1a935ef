#include "master/api/guard/tickets.h"

#include <openssl/crypto.h>
#include <openssl/rand.h>

#include <algorithm>

#include "absl/strings/escaping.h"
#include "absl/time/clock.h"

namespace atl {
namespace {

constexpr absl::Duration kLifetime = absl::Seconds(30);
constexpr size_t kMostTickets = 1024;
constexpr int kRandomBytes = 24;

}  // namespace

absl::StatusOr<std::string> Tickets::Issue(const Identity& identity, std::string_view action) {
  std::string bytes(kRandomBytes, 0);
  if (RAND_bytes(reinterpret_cast<unsigned char*>(bytes.data()), kRandomBytes) != 1) {
    return absl::InternalError("the system gives no random bytes");
  }
  std::string ticket = absl::BytesToHexString(bytes);
  const std::lock_guard lock(mutex_);
  if (entries_.size() == kMostTickets) entries_.pop_front();
  entries_.push_back({ticket, std::string(action), &identity, absl::Now() + kLifetime});
  return ticket;
}

const Identity* Tickets::Redeem(std::string_view ticket, std::string_view action) {
  const std::lock_guard lock(mutex_);
  const auto entry = std::ranges::find_if(entries_, [&](const Entry& issued) {
    return issued.ticket.size() == ticket.size() &&
           CRYPTO_memcmp(issued.ticket.data(), ticket.data(), ticket.size()) == 0;
  });
  if (entry == entries_.end()) return nullptr;
  const bool good = entry->action == action && absl::Now() < entry->expiry;
  const Identity* identity = good ? entry->identity : nullptr;
  entries_.erase(entry);
  return identity;
}

}  // namespace atl
