#include "master/api/http/router.h"

#include <algorithm>
#include <array>
#include <initializer_list>
#include <string>

#include "absl/functional/function_ref.h"
#include "common/base/status.h"
#include "common/rdf/read/characters.h"
#include "master/api/http/console_route.h"
#include "master/api/http/operator_routes.h"
#include "master/api/http/sparql_route.h"
#include "master/api/http/store_route.h"

namespace atl {
namespace {

absl::Status ServeHealth(Exchange& exchange, Service& service) {
  exchange.AddHeader("Cache-Control", "no-store");
  const absl::StatusOr<StoreStatus> store = service.GetStatus();
  if (!store.ok()) return absl::UnavailableError(store.status().message());
  std::string problems;
  for (const SlaveStatus& slave : store->slaves) {
    if (!slave.harmless())
      problems += Cat("slave ", slave.address, " is down: ", slave.problem, "\n");
  }
  if (!problems.empty()) return absl::UnavailableError(problems);
  exchange.SetContentType("text/plain");
  return exchange.Finish("ok\n");
}

// The routes that only read, and take no parameters.
struct PlainRoute {
  std::string_view path;
  absl::Status (*serve)(Exchange&, Service&);
};

constexpr auto kPlainRoutes = std::to_array<PlainRoute>({{"/health", ServeHealth},
                                                         {"/metrics", ServeMetrics},
                                                         {"/api/status", ServeStatus},
                                                         {"/api/activity", ServeActivity},
                                                         {"/api/prefixes", ServePrefixes},
                                                         {"/api/backup", ServeBackup}});

constexpr std::string_view kRequestsPath = "/api/activity/";

// Calls `serve` for one of `methods`, and answers any other method itself.
absl::Status ServeMethods(Exchange& exchange, std::initializer_list<std::string_view> methods,
                          absl::FunctionRef<absl::Status()> serve) {
  const HttpRequest& request = exchange.request();
  if (std::find(methods.begin(), methods.end(), request.method) != methods.end()) return serve();
  std::string allowed;
  for (const std::string_view method : methods) allowed += Cat(method, ", ");
  allowed += "OPTIONS";
  exchange.AddHeader("Allow", allowed);
  if (request.method != "OPTIONS") {
    return HttpError(HttpStatus::kMethodNotAllowed, Cat(request.path, " takes only ", allowed));
  }
  // A browser's preflight, from an origin that the access policy has admitted.
  if (!request.Header("origin").empty()) {
    exchange.AddHeader("Access-Control-Allow-Methods", allowed);
    exchange.AddHeader("Access-Control-Allow-Headers", "Authorization, *");
    exchange.AddHeader("Access-Control-Max-Age", "600");
  }
  exchange.SetStatus(HttpStatus::kNoContent);
  return exchange.Finish("");
}

}  // namespace

absl::Status Router::Handle(Exchange& exchange) const {
  RETURN_IF_ERROR(policy_.Admit(exchange));
  std::string_view path = exchange.request().path;
  if (path.size() > 1 && path.ends_with('/')) path.remove_suffix(1);
  if (path == "/sparql") {
    return ServeMethods(exchange, {"GET", "HEAD", "POST"},
                        [&] { return ServeSparql(exchange, ContextOf(exchange.request())); });
  }
  if (path == "/store" || path.starts_with(kGraphsPath)) {
    return ServeMethods(exchange, {"GET", "HEAD", "PUT", "POST", "DELETE"},
                        [&] { return ServeStore(exchange, ContextOf(exchange.request())); });
  }
  if (const auto route = std::ranges::find(kPlainRoutes, path, &PlainRoute::path);
      route != kPlainRoutes.end()) {
    if (route->serve != ServeHealth) RETURN_IF_ERROR(policy_.AdmitOperator(exchange.request()));
    return ServeMethods(exchange, {"GET", "HEAD"},
                        [&] { return route->serve(exchange, service_); });
  }
  if (path.starts_with(kRequestsPath)) {
    return ServeMethods(exchange, {"DELETE"}, [&] {
      return ServeCancel(exchange, path.substr(kRequestsPath.size()),
                         ContextOf(exchange.request()));
    });
  }
  if (IsConsolePath(path)) {
    return ServeMethods(exchange, {"GET", "HEAD"}, [&] { return ServeConsole(exchange, path); });
  }
  return absl::NotFoundError(Cat("there is nothing at ", QuoteForMessage(path),
                                 "; queries and updates go to /sparql, and graphs to /store"));
}

RouteContext Router::ContextOf(const HttpRequest& request) const {
  const std::string_view host = request.Header("host");
  return {
      .service = service_,
      .url = Cat("http://", host.empty() ? address_.ToString() : std::string(host), request.path),
      .limits = limits_,
      .write_permission = policy_.AdmitWrite(request)};
}

}  // namespace atl
