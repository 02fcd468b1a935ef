#pragma once

#include <utility>

#include "absl/status/status.h"
#include "common/base/address.h"
#include "master/api/http/access_policy.h"
#include "master/api/http/route.h"
#include "master/api/http/transport/exchange.h"
#include "master/service/service.h"

namespace atl {

// Every request passes through here: first the access policy, then its route. Thread-safe.
class Router {
 public:
  Router(Service& service, AccessPolicy policy, Address address, BodyLimits limits)
      : service_(service),
        policy_(std::move(policy)),
        address_(std::move(address)),
        limits_(limits) {}

  absl::Status Handle(Exchange& exchange) const;

 private:
  RouteContext ContextOf(const HttpRequest& request) const;

  Service& service_;
  const AccessPolicy policy_;
  const Address address_;
  const BodyLimits limits_;
};

}  // namespace atl
