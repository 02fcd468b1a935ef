#include "master/api/http/transport/message.h"

#include "absl/strings/cord.h"
#include "absl/strings/numbers.h"
#include "common/base/status.h"

namespace atl {
namespace {

constexpr absl::string_view kStatusPayload = "atoll/http-status";

}  // namespace

std::string_view ReasonPhrase(HttpStatus status) {
  switch (status) {
    case HttpStatus::kOk:
      return "OK";
    case HttpStatus::kCreated:
      return "Created";
    case HttpStatus::kNoContent:
      return "No Content";
    case HttpStatus::kBadRequest:
      return "Bad Request";
    case HttpStatus::kUnauthorized:
      return "Unauthorized";
    case HttpStatus::kForbidden:
      return "Forbidden";
    case HttpStatus::kNotFound:
      return "Not Found";
    case HttpStatus::kMethodNotAllowed:
      return "Method Not Allowed";
    case HttpStatus::kNotAcceptable:
      return "Not Acceptable";
    case HttpStatus::kRequestTimeout:
      return "Request Timeout";
    case HttpStatus::kConflict:
      return "Conflict";
    case HttpStatus::kLengthRequired:
      return "Length Required";
    case HttpStatus::kPreconditionFailed:
      return "Precondition Failed";
    case HttpStatus::kContentTooLarge:
      return "Content Too Large";
    case HttpStatus::kUriTooLong:
      return "URI Too Long";
    case HttpStatus::kUnsupportedMediaType:
      return "Unsupported Media Type";
    case HttpStatus::kHeadersTooLarge:
      return "Request Header Fields Too Large";
    case HttpStatus::kInternalError:
      return "Internal Server Error";
    case HttpStatus::kNotImplemented:
      return "Not Implemented";
    case HttpStatus::kBadGateway:
      return "Bad Gateway";
    case HttpStatus::kServiceUnavailable:
      return "Service Unavailable";
    case HttpStatus::kGatewayTimeout:
      return "Gateway Timeout";
    case HttpStatus::kInsufficientStorage:
      return "Insufficient Storage";
  }
  return "";
}

absl::Status HttpError(HttpStatus status, std::string_view message) {
  absl::Status failure = absl::InvalidArgumentError(ToAbsl(message));
  failure.SetPayload(kStatusPayload, absl::Cord(Cat(static_cast<int>(status))));
  return failure;
}

HttpStatus HttpStatusOf(const absl::Status& failure) {
  const auto payload = failure.GetPayload(kStatusPayload);
  if (int code = 0; payload && absl::SimpleAtoi(std::string(*payload), &code)) {
    return static_cast<HttpStatus>(code);
  }
  switch (failure.code()) {
    case absl::StatusCode::kInvalidArgument:
    case absl::StatusCode::kOutOfRange:
      return HttpStatus::kBadRequest;
    case absl::StatusCode::kUnauthenticated:
      return HttpStatus::kUnauthorized;
    case absl::StatusCode::kPermissionDenied:
      return HttpStatus::kForbidden;
    case absl::StatusCode::kNotFound:
      return HttpStatus::kNotFound;
    case absl::StatusCode::kFailedPrecondition:
      return HttpStatus::kConflict;
    case absl::StatusCode::kUnimplemented:
      return HttpStatus::kNotImplemented;
    case absl::StatusCode::kAborted:
      return HttpStatus::kBadGateway;
    case absl::StatusCode::kUnavailable:
    case absl::StatusCode::kCancelled:
      return HttpStatus::kServiceUnavailable;
    case absl::StatusCode::kDeadlineExceeded:
      return HttpStatus::kGatewayTimeout;
    case absl::StatusCode::kResourceExhausted:
      return HttpStatus::kInsufficientStorage;
    default:
      return HttpStatus::kInternalError;
  }
}

std::string_view HttpRequest::Header(std::string_view lower_case_name) const {
  for (const auto& [name, value] : headers) {
    if (name == lower_case_name) return value;
  }
  return {};
}

}  // namespace atl
