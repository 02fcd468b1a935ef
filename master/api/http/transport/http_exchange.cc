#include "master/api/http/transport/http_exchange.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/time/clock.h"
#include "common/base/log.h"
#include "common/base/status.h"
#include "master/api/http/transport/gzip.h"
#include "master/api/http/transport/request_reader.h"
#include "master/api/http/transport/socket.h"

namespace atl {
namespace {

// A shorter body fits in one packet as it is.
constexpr size_t kSmallestCompressedBytes = 1024;

std::string_view DateHeader() {
  thread_local int64_t formatted_second = 0;
  thread_local std::string header;
  const absl::Time now = absl::Now();
  if (const int64_t second = absl::ToUnixSeconds(now); second != formatted_second) {
    formatted_second = second;
    header = absl::FormatTime("Date: %a, %d %b %Y %H:%M:%S GMT\r\n", now, absl::UTCTimeZone());
  }
  return header;
}

// A message may quote the request, and is often shown on a terminal.
std::string FailureText(const absl::Status& failure) {
  std::string text;
  for (const char byte : failure.message()) {
    const bool harmless = !absl::ascii_iscntrl(byte) || byte == '\n' || byte == '\t';
    text.push_back(harmless ? byte : '?');
  }
  if (!text.ends_with('\n')) text.push_back('\n');
  return text;
}

absl::Status BodyTooLarge(size_t max_bytes) {
  return HttpError(HttpStatus::kContentTooLarge,
                   Cat("the request's body is longer than ", max_bytes,
                       " bytes; /store takes data of any size"));
}

}  // namespace

HttpExchange::HttpExchange(Socket& socket, RequestReader& reader, Cancellation& cancellation)
    : socket_(socket), reader_(reader), cancellation_(cancellation) {}

HttpExchange::~HttpExchange() = default;

const HttpRequest& HttpExchange::request() const { return reader_.request(); }

absl::StatusOr<size_t> HttpExchange::ReadBody(std::span<char> buffer) {
  if (!std::exchange(body_was_invited_, true) && request().is_http11 &&
      absl::EqualsIgnoreCase(ToAbsl(request().Header("expect")), "100-continue")) {
    RETURN_IF_ERROR(Send(State::kUnanswered, "HTTP/1.1 100 Continue\r\n\r\n"));
  }
  return reader_.ReadBody(buffer);
}

absl::StatusOr<std::string> HttpExchange::ReadWholeBody(size_t max_bytes) {
  if (reader_.content_length().value_or(0) > max_bytes) return BodyTooLarge(max_bytes);
  ASSIGN_OR_RETURN(std::string body, ReadStartOfBody(max_bytes + 1));
  if (body.size() > max_bytes) return BodyTooLarge(max_bytes);
  return body;
}

// The body grows as it arrives, so that a mere claim of length costs no memory.
absl::StatusOr<std::string> HttpExchange::ReadStartOfBody(size_t bytes) {
  constexpr size_t kFirstBytes = 4096;
  const size_t most = std::min<uint64_t>(reader_.content_length().value_or(bytes), bytes);
  std::string body;
  size_t size = 0;
  while (!reader_.request_is_read() && size < most) {
    if (size == body.size()) body.resize(std::min(std::max(2 * size, kFirstBytes), most));
    ASSIGN_OR_RETURN(const size_t read, ReadBody(std::span(body).subspan(size)));
    size += read;
  }
  body.resize(size);
  return body;
}

void HttpExchange::AddHeader(std::string_view name, std::string_view value) {
  absl::StrAppend(&headers_, ToAbsl(name), ": ", ToAbsl(value), "\r\n");
}

void HttpExchange::SetTimeout(absl::Duration timeout) {
  timeout_ = timeout;
  deadline_ = absl::Now() + timeout;
}

absl::Status HttpExchange::MayContinue() const {
  RETURN_IF_ERROR(cancellation_.status());
  if (deadline_ == absl::InfiniteFuture() || absl::Now() < deadline_) return absl::OkStatus();
  return absl::DeadlineExceededError(
      Cat("the request ran past its timeout of ", absl::FormatDuration(timeout_)));
}

absl::Status HttpExchange::Write(std::string_view bytes) {
  RETURN_IF_ERROR(MayContinue());
  return bytes.empty() ? absl::OkStatus() : SendPart(bytes, false);
}

absl::Status HttpExchange::Finish(std::string_view bytes) {
  return state_ == State::kUnanswered ? SendWhole(bytes) : SendPart(bytes, true);
}

bool HttpExchange::Conclude(const absl::Status& outcome) {
  if (state_ == State::kUnanswered && !outcome.ok()) {
    status_ = HttpStatusOf(outcome);
    media_type_ = "text/plain";
    if (absl::IsUnavailable(outcome)) AddHeader("Retry-After", "1");
    const std::string text = FailureText(outcome);
    if (status_ == HttpStatus::kInternalError) Log(LogLevel::kError, ToStd(outcome.message()));
    SendWhole(text).IgnoreError();  // It leaves the state broken.
  } else if (state_ != State::kAnswered && !absl::IsCancelled(outcome)) {
    // The client gets no message, so this is the only record of the cause.
    Log(LogLevel::kWarning, Cat("broke off an HTTP response: ", outcome.message()));
  }
  if (state_ != State::kAnswered) {
    socket_.SetResetOnClose(true);
    return false;
  }
  if (!reader_.request_is_read()) socket_.DiscardInput();
  return keep_alive_;
}

absl::Status HttpExchange::SendWhole(std::string_view body) {
  keep_alive_ = reader_.keep_alive();
  if (status_ == HttpStatus::kNoContent) return Send(State::kAnswered, Head(""));
  if (status_ == HttpStatus::kOk && body.size() >= kSmallestCompressedBytes) ChooseEncoding();
  if (gzip_ != nullptr) body = gzip_->Compress(body, true);
  const std::string head = Head(Cat("Content-Length: ", body.size(), "\r\n"));
  return Send(State::kAnswered, head, request().method == "HEAD" ? "" : body);
}

absl::Status HttpExchange::SendPart(std::string_view bytes, bool last) {
  const bool chunked = request().is_http11;
  std::string head;
  if (state_ == State::kUnanswered) {
    keep_alive_ = chunked && reader_.keep_alive();
    ChooseEncoding();
    head = Head(chunked ? "Transfer-Encoding: chunked\r\n" : "");
    if (request().method == "HEAD") {
      RETURN_IF_ERROR(Send(State::kAnswered, head));
    } else {
      state_ = State::kStreaming;
      // For HTTP/1.0 a plain close means "complete", and even a crash must not say that.
      if (!chunked) socket_.SetResetOnClose(true);
    }
  }
  if (state_ != State::kStreaming) return absl::CancelledError("the response is over");

  if (gzip_ != nullptr) bytes = gzip_->Compress(bytes, last);
  const State next = last ? State::kAnswered : State::kStreaming;
  if (!chunked) {
    RETURN_IF_ERROR(Send(next, head, bytes));
    if (last) socket_.SetResetOnClose(false);
    return absl::OkStatus();
  }
  absl::StrAppend(&head, absl::Hex(bytes.size()), "\r\n");
  return Send(next, head, bytes, last && !bytes.empty() ? "\r\n0\r\n\r\n" : "\r\n");
}

absl::Status HttpExchange::Send(State next, std::string_view head, std::string_view body,
                                std::string_view tail) {
  state_ = State::kBroken;
  RETURN_IF_ERROR(socket_.Send({head, body, tail}, [this] { return MayContinue(); }));
  state_ = next;
  return absl::OkStatus();
}

void HttpExchange::ChooseEncoding() {
  if (media_type_ == "application/octet-stream") return;  // It is compressed already.
  AddHeader("Vary", "Accept-Encoding");
  gzip_ = GzipEncoder::IfAccepted(request().Header("accept-encoding"));
  if (gzip_ != nullptr) AddHeader("Content-Encoding", "gzip");
}

std::string HttpExchange::Head(std::string_view framing_header) const {
  std::string_view connection_header = "Connection: close\r\n";
  if (keep_alive_) connection_header = request().is_http11 ? "" : "Connection: keep-alive\r\n";
  const std::string type_header =
      media_type_.empty() ? ""
                          : Cat("Content-Type: ", media_type_,
                                media_type_.starts_with("text/") ? "; charset=utf-8\r\n" : "\r\n");
  return Cat("HTTP/1.1 ", static_cast<int>(status_), " ", ReasonPhrase(status_), "\r\n",
             DateHeader(), type_header, framing_header, connection_header, headers_,
             "X-Content-Type-Options: nosniff\r\n\r\n");
}

}  // namespace atl
