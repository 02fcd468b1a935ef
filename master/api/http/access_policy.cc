#include "master/api/http/access_policy.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/strip.h"
#include "common/base/status.h"
#include "common/rdf/read/characters.h"

namespace atl {
namespace {

bool Lists(const std::vector<std::string>& list, std::string_view wanted) {
  return std::any_of(list.begin(), list.end(), [&](const std::string& entry) {
    return absl::EqualsIgnoreCase(entry, ToAbsl(wanted));
  });
}

// Parses HOST or HOST:PORT. A zone such as "%eth0" has no place in a URL.
absl::StatusOr<Address> ParseAuthority(std::string_view text) {
  if (text.find('%') != std::string_view::npos) return absl::InvalidArgumentError("it has a zone");
  const bool has_port = text.find(':') != std::string_view::npos && !text.ends_with(']');
  return has_port ? ParseAddress(text) : ParseAddress(Cat(text, ":0"));
}

// An origin as browsers write it: with no final slash and no default port.
absl::StatusOr<std::string> NormalizeOrigin(const std::string& origin) {
  if (origin == "*") return origin;
  const std::string text = absl::AsciiStrToLower(absl::StripSuffix(origin, "/"));
  const size_t scheme_end = text.find("://");
  if (scheme_end == std::string::npos || !ParseAuthority(text.substr(scheme_end + 3)).ok()) {
    return absl::InvalidArgumentError(Cat("the CORS origin ", QuoteForMessage(origin),
                                          " is neither \"*\" nor like https://app.example.org"));
  }
  if (text.starts_with("http:")) return std::string(absl::StripSuffix(text, ":80"));
  if (text.starts_with("https:")) return std::string(absl::StripSuffix(text, ":443"));
  return text;
}

bool IsOwnOrigin(std::string_view origin, std::string_view host) {
  absl::string_view rest = ToAbsl(origin);
  return (absl::ConsumePrefix(&rest, "http://") || absl::ConsumePrefix(&rest, "https://")) &&
         absl::EqualsIgnoreCase(rest, ToAbsl(host));
}

bool IsIpAddress(std::string_view host) {
  return host.find(':') != host.npos || host.find_first_not_of("0123456789.") == host.npos;
}

// The origin of the page behind a request, or nothing if there is none. Old browsers and some
// privacy tools send a form without Origin.
std::string_view PageOrigin(const HttpRequest& request) {
  if (const std::string_view origin = request.Header("origin"); !origin.empty()) return origin;
  const std::string_view referrer = request.Header("referer");
  if (const size_t scheme_end = referrer.find("://"); scheme_end != referrer.npos) {
    return referrer.substr(0, referrer.find('/', scheme_end + 3));
  }
  const std::string_view site = request.Header("sec-fetch-site");
  return site == "cross-site" || site == "same-site" ? "null" : "";
}

// As an image or a script, a URL goes with no Origin, but with a password that the browser has
// kept. The page could not read the answer, yet it could time it.
absl::Status RefuseEmbedding(const HttpRequest& request) {
  const std::string_view site = request.Header("sec-fetch-site");
  if (site != "cross-site" && site != "same-site") return absl::OkStatus();
  const std::string_view use = request.Header("sec-fetch-dest");
  if (use.empty() || use == "document") return absl::OkStatus();
  return absl::PermissionDeniedError("a page of another origin may not embed this server's URLs");
}

}  // namespace

absl::StatusOr<AccessPolicy> AccessPolicy::Make(const HttpOptions& options, const Address& named,
                                                const Address& bound, bool has_tokens) {
  AccessPolicy policy;
  policy.on_loopback_ = IsLoopback(bound.host);
  policy.has_tokens_ = has_tokens;
  policy.hosts_.push_back(named.host);
  for (const std::string& host : options.allowed_hosts) {
    const absl::StatusOr<Address> address = ParseAuthority(host);
    if (!address.ok()) {
      return absl::InvalidArgumentError(
          Cat("the allowed host ", QuoteForMessage(host), " is not a host name"));
    }
    policy.hosts_.push_back(address->host);
  }
  for (const std::string& origin : options.cors_origins) {
    ASSIGN_OR_RETURN(policy.origins_.emplace_back(), NormalizeOrigin(origin));
  }
  return policy;
}

// A page can have its own name resolve to 127.0.0.1, and so count as our origin. Only Host tells.
absl::Status AccessPolicy::CheckHost(const HttpRequest& request) const {
  const std::string_view host = request.Header("host");
  if (host.empty() && !request.is_http11) return absl::OkStatus();
  const absl::StatusOr<Address> address = ParseAuthority(host);
  if (!address.ok()) {
    return absl::InvalidArgumentError("the Host header is missing, repeated or malformed");
  }
  if (!on_loopback_ || IsLoopback(address->host) || Lists(hosts_, address->host)) {
    return absl::OkStatus();
  }
  return absl::PermissionDeniedError(
      Cat("this server listens on loopback and does not answer to the name ",
          QuoteForMessage(address->host),
          "; use localhost, or give the server that name with --allow-host"));
}

absl::Status AccessPolicy::Admit(HttpExchange& exchange) const {
  const HttpRequest& request = exchange.request();
  RETURN_IF_ERROR(CheckHost(request));
  if (!origins_.empty()) exchange.AddHeader("Vary", "Origin");
  const std::string_view origin = request.Header("origin");
  if (origin.empty()) return RefuseEmbedding(request);
  if (Lists(origins_, origin)) {
    exchange.AddHeader("Access-Control-Allow-Origin", origin);
    exchange.AddHeader(
        "Access-Control-Expose-Headers",
        "Location, Atoll-Added, Atoll-Removed, Atoll-Query-Id, Atoll-Warning, Retry-After");
  } else if (Lists(origins_, "*")) {
    exchange.AddHeader("Access-Control-Allow-Origin", "*");
  } else if (!IsOwnOrigin(origin, request.Header("host"))) {
    return absl::PermissionDeniedError(
        Cat("pages from ", QuoteForMessage(origin),
            " may not call this server; add that origin to its CORS origins"));
  }
  return absl::OkStatus();
}

absl::Status AccessPolicy::AdmitOperator(const HttpRequest& request) const {
  const std::string_view origin = request.Header("origin");
  const bool named = origin != "*" && Lists(origins_, origin);
  if (origin.empty() || named || IsOwnOrigin(origin, request.Header("host")))
    return absl::OkStatus();
  return absl::PermissionDeniedError(Cat("pages from ", QuoteForMessage(origin), " may not read ",
                                         request.path, "; name that origin with --cors-origin"));
}

absl::Status AccessPolicy::AdmitWrite(const HttpRequest& request) const {
  const std::string_view origin = PageOrigin(request);
  if (origin.empty() || (origin != "*" && Lists(origins_, origin))) return absl::OkStatus();
  if (!IsOwnOrigin(origin, request.Header("host"))) {
    return absl::PermissionDeniedError(Cat(
        "pages from ", QuoteForMessage(origin),
        " may not write; name that origin with --cors-origin, where \"*\" allows only reading"));
  }
  if (has_tokens_) return absl::OkStatus();
  // Beyond loopback, CheckHost lets any name pass.
  ASSIGN_OR_RETURN(const Address address, ParseAuthority(request.Header("host")));
  if (IsLoopback(address.host) || IsIpAddress(address.host) || Lists(hosts_, address.host)) {
    return absl::OkStatus();
  }
  return absl::PermissionDeniedError(Cat("pages under the name ", QuoteForMessage(address.host),
                                         " may not write; add that name with --allow-host"));
}

}  // namespace atl
