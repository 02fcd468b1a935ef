#include "master/federation/http_transfer.h"

#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/time/clock.h"
#include "common/base/status.h"
#include "common/base/version.h"

namespace atl {
namespace {

constexpr int kPollMilliseconds = 50;
constexpr size_t kExcerptBytes = 300;

size_t Receive(char* bytes, size_t size, size_t count, void* received) {
  static_cast<std::string*>(received)->append(bytes, size * count);
  return size * count;
}

}  // namespace

HttpTransfer::HttpTransfer(const CurlLibrary& curl, Request request,
                           const Cancellation& cancellation)
    : curl_(curl), cancellation_(cancellation), start_(absl::Now()), request_(std::move(request)) {}

HttpTransfer::~HttpTransfer() {
  if (multi_ != nullptr && easy_ != nullptr) curl_.multi_remove_handle(multi_.get(), easy_.get());
}

absl::Status HttpTransfer::Start() {
  if (easy_ == nullptr || multi_ == nullptr) {
    return absl::ResourceExhaustedError("no memory for the HTTP client");
  }
  Configure();
  curl_.multi_add_handle(multi_.get(), easy_.get());
  return AwaitBytes();
}

void HttpTransfer::Configure() {
  headers_.reset(curl_.slist_append(nullptr, Cat("Accept: ", request_.accept).c_str()));
  curl_.slist_append(headers_.get(), "Expect:");
  CURL* easy = easy_.get();
  curl_.easy_setopt(easy, CURLOPT_URL, request_.url.c_str());
  curl_.easy_setopt(easy, CURLOPT_PROTOCOLS_STR, "http,https");
  curl_.easy_setopt(easy, CURLOPT_PROXY, "");
  curl_.easy_setopt(easy, CURLOPT_NOSIGNAL, 1L);
  curl_.easy_setopt(easy, CURLOPT_USERAGENT, Cat("Atoll/", ReleaseVersion()).c_str());
  curl_.easy_setopt(easy, CURLOPT_ACCEPT_ENCODING, "gzip");
  curl_.easy_setopt(easy, CURLOPT_HTTP_CONTENT_DECODING, request_.keep_gzip ? 0L : 1L);
  curl_.easy_setopt(easy, CURLOPT_HTTPHEADER, headers_.get());
  curl_.easy_setopt(easy, CURLOPT_ERRORBUFFER, error_.data());
  curl_.easy_setopt(easy, CURLOPT_WRITEFUNCTION, &Receive);
  curl_.easy_setopt(easy, CURLOPT_WRITEDATA, &received_);
  if (const std::optional<std::string>& form = request_.form) {
    curl_.easy_setopt(easy, CURLOPT_POSTFIELDSIZE_LARGE, static_cast<curl_off_t>(form->size()));
    curl_.easy_setopt(easy, CURLOPT_POSTFIELDS, form->data());
  }
}

long HttpTransfer::status_code() const {
  long code = 0;
  curl_.easy_getinfo(easy_.get(), CURLINFO_RESPONSE_CODE, &code);
  return code;
}

std::string HttpTransfer::Text(CURLINFO what) const {
  const char* text = nullptr;
  curl_.easy_getinfo(easy_.get(), what, &text);
  return text == nullptr ? "" : text;
}

std::string HttpTransfer::content_type() const {
  return absl::AsciiStrToLower(Text(CURLINFO_CONTENT_TYPE));
}

std::string HttpTransfer::redirect_url() const { return Text(CURLINFO_REDIRECT_URL); }

absl::Status HttpTransfer::Refusal() const {
  const absl::string_view excerpt =
      absl::StripAsciiWhitespace(ToAbsl(unread_.substr(0, kExcerptBytes)));
  return absl::AbortedError(
      Cat("it answered ", status_code(), excerpt.empty() ? "" : ": ", absl::CHexEscape(excerpt)));
}

absl::StatusOr<size_t> HttpTransfer::Read(char* buffer, size_t capacity) {
  RETURN_IF_ERROR(AwaitBytes());
  const size_t size = unread_.copy(buffer, capacity);
  unread_.remove_prefix(size);
  return size;
}

// Leaves unread_ empty only at the sound end of the answer.
absl::Status HttpTransfer::AwaitBytes() {
  const absl::Time waiting_since = absl::Now();
  while (unread_.empty() && running_ > 0) {
    RETURN_IF_ERROR(cancellation_.status());
    if (absl::Now() - start_ >= request_.timeout) {
      return absl::AbortedError(
          Cat("no whole answer within ", absl::FormatDuration(request_.timeout)));
    }
    if (absl::Now() - waiting_since >= request_.patience) {
      return absl::AbortedError(
          Cat("it sent nothing for ", absl::FormatDuration(request_.patience)));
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
  if (const CURLMsg* end = curl_.multi_info_read(multi_.get(), &queued))
    outcome_ = end->data.result;
  if (outcome_ == CURLE_OK) return absl::OkStatus();
  return absl::AbortedError(error_[0] != 0 ? error_.data() : curl_.easy_strerror(outcome_));
}

}  // namespace atl
