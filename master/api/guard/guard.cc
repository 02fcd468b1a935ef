#include "master/api/guard/guard.h"

#include <optional>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "common/base/status.h"
#include "master/api/guard/caller.h"
#include "master/api/guard/rules.h"

namespace atl {
namespace {

absl::Status Stopping() { return absl::UnavailableError("the server is stopping"); }

// In Basic, the token is the password, or else the user's name.
absl::StatusOr<std::string> TokenOf(std::string_view authorization) {
  if (authorization.empty()) return absl::UnauthenticatedError("this server needs a token");
  const absl::string_view scheme = ToAbsl(authorization.substr(0, authorization.find(' ')));
  const absl::string_view rest =
      absl::StripAsciiWhitespace(ToAbsl(authorization.substr(scheme.size())));
  if (absl::EqualsIgnoreCase(scheme, "bearer")) return std::string(rest);
  std::string pair;
  if (!absl::EqualsIgnoreCase(scheme, "basic") || !absl::Base64Unescape(rest, &pair)) {
    return absl::UnauthenticatedError(
        "the authorization must be \"Bearer TOKEN\", or Basic with the token as the password");
  }
  if (pair.ends_with(':') && pair.find(':') == pair.size() - 1) return pair.erase(pair.size() - 1);
  return pair.substr(pair.find(':') + 1);
}

}  // namespace

absl::StatusOr<std::unique_ptr<Caller>> Guard::Enter(std::string_view action, const Proof& proof) {
  const bool open_to_all = RoleFor(action) == Role::kNone;
  absl::StatusOr<const Identity*> identity = Identify(action, proof);
  if (!identity.ok() && !open_to_all) {
    ++unauthenticated_;
    return identity.status();
  }
  const Identity& who = *identity.value_or(&stranger_);
  RETURN_IF_ERROR(Authorise(who, action));

  const std::lock_guard lock(mutex_);
  if (draining_ && !open_to_all) return Stopping();
  std::unique_ptr<Caller> caller(new Caller(*this, who));
  ++callers_;
  return caller;
}

absl::StatusOr<const Identity*> Guard::Identify(std::string_view action, const Proof& proof) {
  if (!has_tokens()) return &anyone_;
  if (!proof.ticket.empty()) {
    if (const Identity* identity = tickets_.Redeem(proof.ticket, action)) return identity;
    return absl::UnauthenticatedError("the ticket is unknown, used or too old");
  }
  ASSIGN_OR_RETURN(const std::string token, TokenOf(proof.authorization));
  if (const Identity* identity = tokens_.Find(token)) return identity;
  return absl::UnauthenticatedError("this server does not know the token");
}

absl::Status Guard::Authorise(const Identity& identity, std::string_view action) {
  const std::optional<Role> role = RoleFor(action);
  if (role && identity.role >= *role) return absl::OkStatus();
  ++forbidden_;
  if (!role) return absl::PermissionDeniedError(Cat("no rule allows ", action));
  return absl::PermissionDeniedError(Cat("this needs the role ", NameOf(*role),
                                         ", and the token of ", identity.name, " has the role ",
                                         NameOf(identity.role)));
}

void Guard::Leave() {
  const std::lock_guard lock(mutex_);
  if (--callers_ == 0 && draining_) emptied_.notify_all();
}

size_t Guard::Drain(absl::Duration patience) {
  std::unique_lock lock(mutex_);
  draining_ = true;
  emptied_.wait_for(lock, absl::ToChronoNanoseconds(patience), [this] { return callers_ == 0; });
  return callers_;
}

absl::Status Guard::Health() {
  if (draining_) return Stopping();
  const absl::StatusOr<StoreStatus> store = store_.GetStatus();
  if (!store.ok()) return absl::UnavailableError(store.status().message());
  std::string problems;
  for (const SlaveStatus& slave : store->slaves) {
    if (!slave.harmless())
      problems += Cat("slave ", slave.address, " is down: ", slave.problem, "\n");
  }
  return problems.empty() ? absl::OkStatus() : absl::UnavailableError(problems);
}

}  // namespace atl
