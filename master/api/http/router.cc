#include "master/api/http/router.h"

#include <algorithm>
#include <array>
#include <memory>
#include <string>

#include "absl/strings/str_split.h"
#include "common/base/status.h"
#include "common/rdf/read/characters.h"
#include "master/api/http/routes/admin_routes.h"
#include "master/api/http/routes/console_route.h"
#include "master/api/http/routes/sparql_route.h"
#include "master/api/http/routes/store_route.h"

namespace atl {
namespace {

struct Route {
  std::string_view name;  // With a method, it is an action of master/api/guard/rules.cc.
  std::string_view methods;
  absl::Status (*serve)(HttpExchange&, const RouteContext&);
  bool for_operators = false;  // See AccessPolicy::AdmitOperator.
};

constexpr auto kRoutes = std::to_array<Route>({
    {"/sparql", "GET, HEAD, POST", ServeSparql},
    {"/store", "GET, HEAD, PUT, POST, DELETE", ServeStore},
    {"/health", "GET, HEAD", ServeHealth},
    {"/metrics", "GET, HEAD", ServeMetrics, true},
    {"/api/session", "GET, HEAD", ServeSession, true},
    {"/api/status", "GET, HEAD", ServeStatus, true},
    {"/api/activity", "GET, HEAD", ServeActivity, true},
    {"/api/activity/ID", "DELETE", ServeCancel},
    {"/api/spare-space", "PUT", ServeSpareSpace},
    {"/api/prefixes", "GET, HEAD", ServePrefixes, true},
    {"/api/backup", "GET, HEAD", ServeBackup, true},
    {"/api/backup/ticket", "POST", ServeBackupTicket, true},
    {"/", "GET, HEAD", ServeConsole},
});

absl::StatusOr<const Route*> FindRoute(std::string_view path) {
  if (path.size() > 1 && path.ends_with('/')) path.remove_suffix(1);
  std::string_view name = path;
  if (path.starts_with(kGraphsPath)) name = "/store";
  if (path.starts_with(kRequestsPath)) name = "/api/activity/ID";
  if (IsConsolePath(path)) name = "/";
  const auto route = std::ranges::find(kRoutes, name, &Route::name);
  if (route != kRoutes.end()) return &*route;
  return absl::NotFoundError(Cat("there is nothing at ", QuoteForMessage(path),
                                 "; queries and updates go to /sparql, and graphs to /store"));
}

bool Takes(const Route& route, std::string_view method) {
  for (const absl::string_view taken : absl::StrSplit(ToAbsl(route.methods), ", ")) {
    if (ToStd(taken) == method) return true;
  }
  return false;
}

// It needs no token, which a browser's preflight never has.
absl::Status AnswerOtherMethod(HttpExchange& exchange, const Route& route) {
  const HttpRequest& request = exchange.request();
  const std::string allowed = Cat(route.methods, ", OPTIONS");
  exchange.AddHeader("Allow", allowed);
  if (request.method != "OPTIONS") {
    return HttpError(HttpStatus::kMethodNotAllowed, Cat(request.path, " takes only ", allowed));
  }
  // A preflight, from an origin that the access policy has admitted.
  if (!request.Header("origin").empty()) {
    exchange.AddHeader("Access-Control-Allow-Methods", allowed);
    exchange.AddHeader("Access-Control-Allow-Headers", "Authorization, *");
    exchange.AddHeader("Access-Control-Max-Age", "600");
  }
  exchange.SetStatus(HttpStatus::kNoContent);
  return exchange.Finish("");
}

Proof ProofOf(const HttpRequest& request) {
  constexpr std::string_view kTicket = "ticket=";
  const std::string_view parameters = request.query_string;
  const bool has_ticket = request.path == "/api/backup" && parameters.starts_with(kTicket);
  return {request.Header("authorization"), has_ticket ? parameters.substr(kTicket.size()) : ""};
}

// Older clients send a password only when Basic is offered, and some read only the first offer. To
// a page's script it is not, or the browser would open a dialog over the page's own sign-in.
void AskForToken(HttpExchange& exchange) {
  if (exchange.request().Header("x-requested-with").empty()) {
    exchange.AddHeader("WWW-Authenticate", R"(Basic realm="Atoll")");
  }
  exchange.AddHeader("WWW-Authenticate", R"(Bearer realm="Atoll")");
}

}  // namespace

absl::Status Router::Handle(HttpExchange& exchange) const {
  const HttpRequest& request = exchange.request();
  RETURN_IF_ERROR(policy_.Admit(exchange));
  ASSIGN_OR_RETURN(const Route* route, FindRoute(request.path));
  if (route->for_operators) RETURN_IF_ERROR(policy_.AdmitOperator(request));
  if (!Takes(*route, request.method)) return AnswerOtherMethod(exchange, *route);

  const std::string_view method = request.method;
  const absl::StatusOr<std::unique_ptr<Caller>> caller =
      guard_.Enter(Cat(method == "HEAD" ? "GET" : method, " ", route->name), ProofOf(request));
  if (absl::IsUnauthenticated(caller.status())) AskForToken(exchange);
  RETURN_IF_ERROR(caller.status());
  return route->serve(exchange, ContextOf(request, **caller));
}

RouteContext Router::ContextOf(const HttpRequest& request, Caller& caller) const {
  const std::string_view host = request.Header("host");
  return {.guard = guard_,
          .service = caller,
          .url = Cat(scheme_, "://", host.empty() ? address_.ToString() : std::string(host),
                     request.path),
          .limits = limits_,
          .write_permission = policy_.AdmitWrite(request)};
}

}  // namespace atl
