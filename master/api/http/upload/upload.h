#pragma once

#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "master/api/http/transport/http_exchange.h"
#include "master/service/service.h"

namespace atl {

// A request's body as the documents of a load: the body itself, or each part of a form. It is
// streamed, and has no limit of size.
class Upload {
 public:
  // Checks the headers, and reads nothing yet.
  static absl::StatusOr<Upload> Open(HttpExchange& exchange);

  // What the request's Content-Type declares.
  std::optional<RdfFormat> format() const { return format_; }

  // Call once. Gives `request` its documents, each with the base and the location of `place`.
  // Nothing is committed before the body's last byte has come. Other writes wait for a load, so
  // after its first MiB the client must bring each further one within `patience`.
  absl::StatusOr<LoadSummary> Load(LoadRequest request, const DocumentInfo& place,
                                   absl::Duration patience, Service& service) const;

 private:
  explicit Upload(HttpExchange& exchange) : exchange_(exchange) {}

  HttpExchange& exchange_;
  std::optional<RdfFormat> format_;
  std::string boundary_;  // Empty unless the body is a form.
};

}  // namespace atl
