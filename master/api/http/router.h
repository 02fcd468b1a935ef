#pragma once

#include <cstddef>
#include <utility>

#include "absl/status/status.h"
#include "common/base/address.h"
#include "master/api/http/access_policy.h"
#include "master/api/http/transport/exchange.h"
#include "master/service/service.h"

namespace atl {

// Every request passes through here: first the access policy, then its route. Thread-safe.
class Router {
 public:
  Router(Service& service, AccessPolicy policy, Address address, size_t max_body_bytes)
      : service_(service),
        policy_(std::move(policy)),
        address_(std::move(address)),
        max_body_bytes_(max_body_bytes) {}

  absl::Status Handle(Exchange& exchange) const;

 private:
  absl::Status Sparql(Exchange& exchange) const;

  Service& service_;
  const AccessPolicy policy_;
  const Address address_;
  const size_t max_body_bytes_;
};

}  // namespace atl
