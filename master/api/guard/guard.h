#pragma once

#include <atomic>
#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <mutex>
#include <string_view>
#include <utility>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "master/api/guard/admission.h"
#include "master/api/guard/tickets.h"
#include "master/api/guard/tokens.h"
#include "master/api/port/connection_counts.h"
#include "master/service/service.h"

namespace atl {

class Caller;

// What a request shows of its sender. Either may be empty.
struct Proof {
  std::string_view authorization;  // As in HTTP: "Bearer TOKEN", or Basic.
  std::string_view ticket;
};

// Stands between every API and the store. Routes and RPCs hold no Service of their own: they get
// one from Enter for each request, so none can be reached without a rule. Thread-safe.
class Guard {
 public:
  // With no tokens, every request is an admin's. `store` must outlive the guard.
  explicit Guard(Service& store, Tokens tokens = {}, const AdmissionLimits& limits = {})
      : store_(store), tokens_(std::move(tokens)), admission_(limits) {}

  // The store, for one request that takes an action of rules.h. Fails with Unauthenticated, with
  // PermissionDenied, or with Unavailable once a drain has begun.
  absl::StatusOr<std::unique_ptr<Caller>> Enter(std::string_view action, const Proof& proof);

  // Refuses requests from now on, but for those that are open to strangers, and waits for those
  // that have entered. Gives the number that are still there after `patience`.
  size_t Drain(absl::Duration patience);

  bool draining() const { return draining_; }
  bool has_tokens() const { return !tokens_.empty(); }

  // For a health service. It fails with the reason unless every shard can answer.
  absl::Status Health();

  Tickets& tickets() { return tickets_; }
  const Admission& admission() const { return admission_; }

  // The servers keep these.
  ConnectionCounts& http_connections() const { return http_connections_; }
  ConnectionCounts& grpc_connections() const { return grpc_connections_; }

  // The requests that were refused for their token, and for their role.
  uint64_t unauthenticated() const { return unauthenticated_; }
  uint64_t forbidden() const { return forbidden_; }

 private:
  friend class Caller;

  absl::StatusOr<const Identity*> Identify(std::string_view action, const Proof& proof);
  absl::Status Authorise(const Identity& identity, std::string_view action);
  void Leave();

  Service& store_;
  const Tokens tokens_;
  const Identity stranger_;
  const Identity anyone_ = {.role = Role::kAdmin};
  Tickets tickets_;
  Admission admission_;
  std::atomic<uint64_t> unauthenticated_ = 0;
  std::atomic<uint64_t> forbidden_ = 0;
  mutable ConnectionCounts http_connections_;
  mutable ConnectionCounts grpc_connections_;

  std::mutex mutex_;  // Guards the rest, but draining_ may be read without it.
  std::condition_variable emptied_;
  size_t callers_ = 0;
  std::atomic<bool> draining_ = false;
};

}  // namespace atl
