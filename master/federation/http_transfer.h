#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "common/base/threads/cancellation.h"
#include "common/rdf/read/document.h"
#include "master/federation/curl_library.h"

namespace atl {

// One request, whose answer is pulled: the network is read only as fast as the caller reads. It
// follows no redirect and uses no proxy. A fault of the server or the network is Aborted.
class HttpTransfer final : public ByteSource {
 public:
  struct Request {
    std::string url;
    std::string_view accept;
    std::optional<std::string> form;  // Makes it a POST.
    bool keep_gzip = false;           // Gives a gzipped answer as it came.

    absl::Duration timeout = absl::InfiniteDuration();   // For the whole answer.
    absl::Duration patience = absl::InfiniteDuration();  // For its next byte.
  };

  HttpTransfer(const CurlLibrary& curl, Request request, const Cancellation& cancellation);
  ~HttpTransfer() override;

  // Returns once the answer's status and headers are known.
  absl::Status Start();

  long status_code() const;
  std::string content_type() const;  // In lower case.
  std::string redirect_url() const;  // Absolute, or empty if the answer is no redirect.

  // "it answered 404: " and the start of the answer, safe to show.
  absl::Status Refusal() const;

  absl::StatusOr<size_t> Read(char* buffer, size_t capacity) override;

 private:
  template <typename Object, typename Result>
  using Handle = std::unique_ptr<Object, Result (*)(Object*)>;

  void Configure();
  std::string Text(CURLINFO what) const;
  absl::Status AwaitBytes();

  const CurlLibrary& curl_;
  const Cancellation& cancellation_;
  const absl::Time start_;

  // The handles point into these, and so come after them.
  const Request request_;
  std::string received_;
  std::array<char, CURL_ERROR_SIZE> error_{};
  Handle<curl_slist, void> headers_{nullptr, curl_.slist_free_all};
  Handle<CURLM, CURLMcode> multi_{curl_.multi_init(), curl_.multi_cleanup};
  Handle<CURL, void> easy_{curl_.easy_init(), curl_.easy_cleanup};

  std::string_view unread_;
  int running_ = 1;
  CURLcode outcome_ = CURLE_OK;
};

}  // namespace atl
