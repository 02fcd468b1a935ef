#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/status.h"

namespace atl {

enum class HttpStatus : uint16_t {
  kOk = 200,
  kCreated = 201,
  kNoContent = 204,
  kBadRequest = 400,
  kUnauthorized = 401,
  kForbidden = 403,
  kNotFound = 404,
  kMethodNotAllowed = 405,
  kNotAcceptable = 406,
  kRequestTimeout = 408,
  kConflict = 409,
  kLengthRequired = 411,
  kPreconditionFailed = 412,
  kContentTooLarge = 413,
  kUriTooLong = 414,
  kUnsupportedMediaType = 415,
  kHeadersTooLarge = 431,
  kInternalError = 500,
  kNotImplemented = 501,
  kBadGateway = 502,
  kServiceUnavailable = 503,
  kGatewayTimeout = 504,
  kInsufficientStorage = 507,
};

std::string_view ReasonPhrase(HttpStatus status);

// A failure that is answered with `status`.
absl::Status HttpError(HttpStatus status, std::string_view message);

// What HttpError gave `failure`, else what its code means in master/service/service.h.
HttpStatus HttpStatusOf(const absl::Status& failure);

// A request up to its body.
struct HttpRequest {
  std::string method;
  std::string path;          // Still percent-encoded.
  std::string query_string;  // After the first "?".
  bool is_http11 = true;

  // Names are in lower case. The values of a repeated header are joined with commas.
  std::vector<std::pair<std::string, std::string>> headers;

  // Empty if it is absent.
  std::string_view Header(std::string_view lower_case_name) const;
};

}  // namespace atl
