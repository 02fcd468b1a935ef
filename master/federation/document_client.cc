#include "master/federation/document_client.h"

#include <algorithm>
#include <array>
#include <optional>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "common/base/status.h"
#include "common/rdf/read/format.h"
#include "master/federation/http_transfer.h"
#include "master/federation/url.h"

namespace atl {
namespace {

constexpr int kMaxRedirects = 10;
constexpr size_t kMaxRedirectBytes = 1 << 20;

// Triples come before quads, which LOAD INTO cannot take, and RDF/XML is read on one core.
constexpr std::string_view kAccept =
    "text/turtle, application/n-triples, application/trig;q=0.9, application/n-quads;q=0.9, "
    "application/rdf+xml;q=0.8, */*;q=0.1";

// A server chooses the URL of a redirect, so only ASCII that prints is shown as it is.
std::string NameOf(std::string_view url) {
  return PercentEncode(WithoutSecrets(url.substr(0, url.find('#'))), "%!$&'()*+,;=:@/[]");
}

absl::StatusOr<WebUrl> Admit(std::string_view iri, std::span<const std::string> allowed) {
  const std::optional<WebUrl> url = WebUrl::Parse(iri);
  if (!url) {
    return absl::PermissionDeniedError(
        Cat("<", NameOf(iri), "> is not allowed: LOAD takes only plain http and https URLs; ",
            "for a local file, use `atoll load`"));
  }
  const auto covers = [&](const std::string& prefix) { return url->IsUnder(prefix); };
  if (std::ranges::any_of(allowed, covers)) return *url;
  return absl::PermissionDeniedError(Cat(
      "<", NameOf(iri), "> is not allowed; the server must be started with --allow-load for it"));
}

// The answer's body, with failures that name its source.
class Download final : public ByteSource {
 public:
  Download(HttpTransfer& transfer, std::string_view iri)
      : transfer_(transfer), name_(NameOf(iri)) {}

  absl::Status Blame(const absl::Status& status) const {
    return absl::IsAborted(status) ? At(Cat("cannot fetch <", name_, ">"), status) : status;
  }

  absl::StatusOr<size_t> Read(char* buffer, size_t capacity) override {
    absl::StatusOr<size_t> size = transfer_.Read(buffer, capacity);
    if (!size.ok()) return Blame(size.status());
    return size;
  }

 private:
  HttpTransfer& transfer_;
  const std::string name_;
};

// libcurl tells where a redirect leads only after its body.
absl::StatusOr<std::string> AwaitRedirect(HttpTransfer& transfer) {
  std::array<char, 4096> ignored{};
  for (size_t total = 0; total < kMaxRedirectBytes;) {
    ASSIGN_OR_RETURN(const size_t size, transfer.Read(ignored.data(), ignored.size()));
    if (size == 0) break;
    total += size;
  }
  std::string url = transfer.redirect_url();
  if (url.empty()) return transfer.Refusal();
  return url;
}

std::string CharsetOf(const std::string& content_type) {
  for (absl::string_view parameter : absl::StrSplit(content_type, ';')) {
    parameter = absl::StripAsciiWhitespace(parameter);
    if (!absl::ConsumePrefix(&parameter, "charset=")) continue;
    return std::string(absl::StripSuffix(absl::StripPrefix(parameter, "\""), "\""));
  }
  return {};
}

// A server that does not know the format, and says text/plain, has only guessed the charset too.
DocumentInfo Describe(const std::string& iri, const std::string& content_type) {
  const std::optional<RdfFormat> format = RdfFormatOfMediaType(content_type);
  return {.name = NameOf(iri),
          .format = format,
          .location = WithoutUser(iri.substr(0, iri.find('#'))),
          .encoding = format ? CharsetOf(content_type) : ""};
}

}  // namespace

absl::Status FetchDocument(const std::string& iri, std::span<const std::string> allowed,
                           absl::Duration patience, const Cancellation& cancellation,
                           DocumentReader read) {
  ASSIGN_OR_RETURN(WebUrl url, Admit(iri, allowed));
  ASSIGN_OR_RETURN(const CurlLibrary* curl, CurlLibrary::Get());
  std::string location = iri;
  for (int redirects = 0; redirects <= kMaxRedirects; ++redirects) {
    // The reader unpacks gzip in bounded memory and notices a stream that ends early.
    HttpTransfer transfer(
        *curl, {.url = url.ToString(), .accept = kAccept, .keep_gzip = true, .patience = patience},
        cancellation);
    Download download(transfer, location);
    RETURN_IF_ERROR(download.Blame(transfer.Start()));
    const long code = transfer.status_code();
    if (code == 200 || code == 203) {
      return read(Describe(location, transfer.content_type()), download);
    }
    if (code / 100 != 3) return download.Blame(transfer.Refusal());

    const absl::StatusOr<std::string> next = AwaitRedirect(transfer);
    RETURN_IF_ERROR(download.Blame(next.status()));
    const absl::StatusOr<WebUrl> admitted = Admit(*next, allowed);
    RETURN_IF_ERROR(At(Cat("<", NameOf(location), "> redirects"), admitted.status()));
    url = *admitted;
    location = url.ToString();
  }
  return absl::AbortedError(
      Cat("cannot fetch <", NameOf(iri), ">: it redirects more than ", kMaxRedirects, " times"));
}

}  // namespace atl
