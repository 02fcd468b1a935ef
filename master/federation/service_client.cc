#include "master/federation/service_client.h"

#include <algorithm>
#include <array>
#include <memory>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "absl/time/clock.h"
#include "common/base/status.h"
#include "common/base/version.h"
#include "master/federation/curl_library.h"
#include "master/federation/result_readers.h"

namespace atl {
namespace {

constexpr int kPollMilliseconds = 50;
constexpr size_t kExcerptBytes = 300;

// A form is the one way to post a query that every endpoint takes.
std::string QueryForm(std::string_view query) {
  std::string form = "query=";
  for (const char byte : query) {
    if (absl::ascii_isalnum(byte)) {
      form.push_back(byte);
    } else {
      absl::StrAppendFormat(&form, "%%%02X", static_cast<unsigned char>(byte));
    }
  }
  return form;
}

// The URL as a message may show it: its user, password and parameters may be secrets.
std::string WithoutSecrets(std::string url) {
  url.resize(std::min(url.size(), url.find('?')));
  const size_t slashes = url.find("//");
  const size_t authority = slashes == std::string::npos ? 0 : slashes + 2;
  const size_t at = url.rfind('@', url.find('/', authority));
  if (at != std::string::npos && at >= authority) url.erase(authority, at + 1 - authority);
  return url;
}

// One POST, whose answer is pulled: the network is read only as fast as the caller reads.
class Transfer final : public ByteSource {
 public:
  Transfer(const CurlLibrary& curl, absl::Duration timeout, const Cancellation& cancellation)
      : curl_(curl),
        timeout_(timeout),
        deadline_(absl::Now() + timeout),
        cancellation_(cancellation) {}

  ~Transfer() override {
    if (multi_ != nullptr && easy_ != nullptr) curl_.multi_remove_handle(multi_.get(), easy_.get());
  }

  // Returns once the answer's status and headers are known.
  absl::Status Post(const std::string& url, std::string form) {
    if (easy_ == nullptr || multi_ == nullptr) {
      return absl::ResourceExhaustedError("no memory for the HTTP client");
    }
    form_ = std::move(form);
    Configure(url);
    curl_.multi_add_handle(multi_.get(), easy_.get());
    return AwaitBytes();
  }

  long status_code() const {
    long code = 0;
    curl_.easy_getinfo(easy_.get(), CURLINFO_RESPONSE_CODE, &code);
    return code;
  }

  std::string content_type() const {
    const char* type = nullptr;
    curl_.easy_getinfo(easy_.get(), CURLINFO_CONTENT_TYPE, &type);
    return type == nullptr ? "" : absl::AsciiStrToLower(type);
  }

  // The start of the answer, safe to show.
  std::string Excerpt() const {
    return absl::CHexEscape(absl::StripAsciiWhitespace(ToAbsl(unread_.substr(0, kExcerptBytes))));
  }

  absl::StatusOr<size_t> Read(char* buffer, size_t capacity) override {
    RETURN_IF_ERROR(AwaitBytes());
    const size_t size = unread_.copy(buffer, capacity);
    unread_.remove_prefix(size);
    return size;
  }

 private:
  template <typename Object, typename Result>
  using Handle = std::unique_ptr<Object, Result (*)(Object*)>;

  void Configure(const std::string& url) {
    headers_.reset(curl_.slist_append(
        nullptr, "Accept: application/sparql-results+json, application/sparql-results+xml;q=0.9"));
    curl_.slist_append(headers_.get(), "Expect:");
    CURL* easy = easy_.get();
    curl_.easy_setopt(easy, CURLOPT_URL, url.c_str());
    curl_.easy_setopt(easy, CURLOPT_PROTOCOLS_STR, "http,https");
    curl_.easy_setopt(easy, CURLOPT_PROXY, "");
    curl_.easy_setopt(easy, CURLOPT_NOSIGNAL, 1L);
    curl_.easy_setopt(easy, CURLOPT_USERAGENT, Cat("Atoll/", ReleaseVersion()).c_str());
    curl_.easy_setopt(easy, CURLOPT_ACCEPT_ENCODING, "gzip");
    curl_.easy_setopt(easy, CURLOPT_HTTPHEADER, headers_.get());
    curl_.easy_setopt(easy, CURLOPT_POSTFIELDSIZE_LARGE, static_cast<curl_off_t>(form_.size()));
    curl_.easy_setopt(easy, CURLOPT_POSTFIELDS, form_.data());
    curl_.easy_setopt(easy, CURLOPT_ERRORBUFFER, error_.data());
    curl_.easy_setopt(easy, CURLOPT_WRITEFUNCTION, &Transfer::Receive);
    curl_.easy_setopt(easy, CURLOPT_WRITEDATA, &received_);
  }

  static size_t Receive(char* bytes, size_t size, size_t count, void* received) {
    static_cast<std::string*>(received)->append(bytes, size * count);
    return size * count;
  }

  // Leaves unread_ empty only at the sound end of the answer.
  absl::Status AwaitBytes() {
    while (unread_.empty() && running_ > 0) {
      RETURN_IF_ERROR(cancellation_.status());
      if (absl::Now() >= deadline_) {
        return absl::AbortedError(Cat("no whole answer within ", absl::FormatDuration(timeout_)));
      }
      received_.clear();
      CURLMcode code = curl_.multi_perform(multi_.get(), &running_);
      unread_ = received_;
      if (code == CURLM_OK && unread_.empty() && running_ > 0) {
        code = curl_.multi_poll(multi_.get(), nullptr, 0, kPollMilliseconds, nullptr);
      }
      if (code != CURLM_OK) return absl::AbortedError(curl_.multi_strerror(code));
    }
    int queued = 0;
    const CURLMsg* outcome = curl_.multi_info_read(multi_.get(), &queued);
    if (outcome == nullptr || outcome->data.result == CURLE_OK) return absl::OkStatus();
    return absl::AbortedError(error_[0] != 0 ? error_.data()
                                             : curl_.easy_strerror(outcome->data.result));
  }

  const CurlLibrary& curl_;
  const absl::Duration timeout_;
  const absl::Time deadline_;
  const Cancellation& cancellation_;

  // The handles point into these, and so come after them.
  std::string form_;
  std::string received_;
  std::array<char, CURL_ERROR_SIZE> error_{};
  Handle<curl_slist, void> headers_{nullptr, curl_.slist_free_all};
  Handle<CURLM, CURLMcode> multi_{curl_.multi_init(), curl_.multi_cleanup};
  Handle<CURL, void> easy_{curl_.easy_init(), curl_.easy_cleanup};

  std::string_view unread_;
  int running_ = 1;
};

// Passes on solutions alone, and keeps the sink's own failure apart from the endpoint's.
class SolutionRelay final : public ResultSink {
 public:
  explicit SolutionRelay(ResultSink& sink) : sink_(sink) {}

  const absl::Status& sink_status() const { return sink_status_; }

  absl::Status Begin(const ResultHeader& header) override {
    if (header.kind != ResultKind::kSolutions) return NoSolutions();
    return sink_status_ = sink_.Begin(header);
  }
  absl::Status Rows(const ResultRows& rows) override { return sink_status_ = sink_.Rows(rows); }
  absl::Status Boolean(bool /*value*/) override { return NoSolutions(); }
  absl::Status End() override { return sink_status_ = sink_.End(); }

 private:
  static absl::Status NoSolutions() {
    return absl::AbortedError("it answered with a boolean, not with solutions");
  }

  ResultSink& sink_;
  absl::Status sink_status_;
};

absl::Status ReadAnswer(Transfer& transfer, ResultSink& sink) {
  const long code = transfer.status_code();
  if (code / 100 == 3) {
    return absl::AbortedError(Cat("it answered ", code, ", and redirects are not followed"));
  }
  if (code != 200) return absl::AbortedError(Cat("it answered ", code, ": ", transfer.Excerpt()));
  const std::string type = transfer.content_type();
  if (absl::StrContains(type, "json")) return ReadJsonResults(transfer, sink);
  if (absl::StrContains(type, "xml")) return ReadXmlResults(transfer, sink);
  return absl::AbortedError(Cat("it answered with the media type \"", absl::CHexEscape(type),
                                "\", not with SPARQL results in JSON or XML"));
}

}  // namespace

absl::Status QueryEndpoint(const std::string& url, std::string_view query, absl::Duration timeout,
                           const Cancellation& cancellation, ResultSink& sink) {
  ASSIGN_OR_RETURN(const CurlLibrary* curl, CurlLibrary::Get());
  Transfer transfer(*curl, timeout, cancellation);
  SolutionRelay relay(sink);
  absl::Status status = transfer.Post(url, QueryForm(query));
  if (status.ok()) status = ReadAnswer(transfer, relay);
  if (status.ok()) return status;
  RETURN_IF_ERROR(relay.sink_status());
  RETURN_IF_ERROR(cancellation.status());
  return absl::AbortedError(
      Cat("the endpoint ", WithoutSecrets(url), " failed: ", status.message()));
}

}  // namespace atl
