#include "master/api/http/routes/console_route.h"

#include "common/base/status.h"
#include "common/rdf/read/characters.h"
#include "master/console/assets.h"

namespace atl {
namespace {

constexpr std::string_view kAssetsPath = "/console/";

// The page shows data that anyone may have written. Should some ever slip into its markup, the
// browser still runs no script of it, and sends nothing to another host.
constexpr std::string_view kContentSecurityPolicy =
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'";

std::string_view MediaTypeOf(std::string_view name) {
  if (name.ends_with(".html")) return "text/html";
  if (name.ends_with(".css")) return "text/css";
  if (name.ends_with(".js")) return "text/javascript";
  return "image/svg+xml";
}

}  // namespace

bool IsConsolePath(std::string_view path) { return path == "/" || path.starts_with(kAssetsPath); }

absl::Status ServeConsole(HttpExchange& exchange, const RouteContext& /*context*/) {
  const std::string_view path = exchange.request().path;
  const std::string_view name = path == "/" ? "index.html" : path.substr(kAssetsPath.size());
  for (const ConsoleAsset& asset : ConsoleAssets()) {
    if (asset.name != name) continue;
    const bool versioned = exchange.request().query_string == Cat("v=", ConsoleVersion());
    exchange.SetContentType(MediaTypeOf(name));
    exchange.AddHeader("Cache-Control", versioned ? "max-age=31536000, immutable" : "no-cache");
    exchange.AddHeader("Content-Security-Policy", kContentSecurityPolicy);
    exchange.AddHeader("Referrer-Policy", "same-origin");
    return exchange.Finish(asset.content);
  }
  return absl::NotFoundError(Cat("the console has no file ", QuoteForMessage(name)));
}

}  // namespace atl
