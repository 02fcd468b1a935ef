#include "master/api/http/routes/result_response.h"

#include "common/base/status.h"
#include "master/api/http/routes/negotiation.h"

namespace atl {
namespace {

// A query that ends within this time is answered in one piece, or with a proper failure.
constexpr std::chrono::milliseconds kHoldTime(20);

}  // namespace

absl::Status ResultResponse::Begin(const ResultHeader& header) {
  exchange_.AddHeader("Vary", "Accept");
  const absl::StatusOr<Representation> chosen =
      Negotiate(exchange_.request().Header("accept"), header.kind);
  RETURN_IF_ERROR(Keep(chosen.status()));
  exchange_.SetContentType(chosen->media_type);
  writer_ = MakeResultWriter(chosen->format, *this);
  return Keep(writer_->Begin(header));
}

absl::Status ResultResponse::Flush() {
  if (writer_ == nullptr || std::chrono::steady_clock::now() - start_ < kHoldTime) {
    return absl::OkStatus();
  }
  return Keep(writer_->Flush());
}

absl::Status ResultResponse::Keep(const absl::Status& status) {
  const bool format_cannot_carry = absl::IsFailedPrecondition(status);
  status_.Update(format_cannot_carry
                     ? HttpError(HttpStatus::kNotAcceptable, ToStd(status.message()))
                     : status);
  return status_;
}

}  // namespace atl
