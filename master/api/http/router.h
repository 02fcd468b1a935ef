#pragma once

#include <string>
#include <string_view>
#include <utility>

#include "absl/status/status.h"
#include "common/base/address.h"
#include "master/api/guard/guard.h"
#include "master/api/http/access_policy.h"
#include "master/api/http/routes/route.h"
#include "master/api/http/transport/http_exchange.h"

namespace atl {

// Every request passes through here: first the access policy, then the guard, then its route.
// Thread-safe.
class Router {
 public:
  Router(Guard& guard, AccessPolicy policy, std::string_view scheme, Address address,
         BodyLimits limits)
      : guard_(guard),
        policy_(std::move(policy)),
        scheme_(scheme),
        address_(std::move(address)),
        limits_(limits) {}

  absl::Status Handle(HttpExchange& exchange) const;

 private:
  RouteContext ContextOf(const HttpRequest& request, Caller& caller) const;

  Guard& guard_;
  const AccessPolicy policy_;
  const std::string scheme_;
  const Address address_;
  const BodyLimits limits_;
};

}  // namespace atl
