#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "common/base/threads/cancellation.h"
#include "master/api/http/transport/message.h"

namespace atl {

class GzipEncoder;
class RequestReader;
class Socket;

// One request and its response: all that a route sees of the transport. A route reads what it needs
// of the body, then either calls Write any number of times and Finish, or returns a failure.
class HttpExchange {
 public:
  HttpExchange(Socket& socket, RequestReader& reader, Cancellation& cancellation);
  ~HttpExchange();

  const HttpRequest& request() const;

  // Fires when the client leaves or the server stops.
  Cancellation& cancellation() { return cancellation_; }

  // Returns 0 at the end of the body. `buffer` must not be empty.
  absl::StatusOr<size_t> ReadBody(std::span<char> buffer);
  absl::StatusOr<std::string> ReadWholeBody(size_t max_bytes);

  // The first `bytes` of the body, or all of a shorter one.
  absl::StatusOr<std::string> ReadStartOfBody(size_t bytes);

  // These three apply until the first byte is sent. A header goes out with a failure too, and its
  // value must hold no line break.
  void SetStatus(HttpStatus status) { status_ = status; }
  void SetContentType(std::string_view media_type) { media_type_ = media_type; }
  void AddHeader(std::string_view name, std::string_view value);

  // Once this much time has passed, Write fails, and so does any wait for a stalled client.
  void SetTimeout(absl::Duration timeout);

  // Sends part of the body at once. In answer to HEAD it sends the headers, and then fails so that
  // the route stops.
  absl::Status Write(std::string_view bytes);

  // Sends the rest of the body. With no Write before it, this is one system call.
  absl::Status Finish(std::string_view bytes);

  // Ends the exchange with the route's `outcome`. A failure is answered in plain text or, if part
  // of a response has left, by a reset. Returns whether the connection can take another request.
  bool Conclude(const absl::Status& outcome);

 private:
  enum class State : uint8_t { kUnanswered, kStreaming, kAnswered, kBroken };

  absl::Status MayContinue() const;
  absl::Status SendWhole(std::string_view body);
  absl::Status SendPart(std::string_view bytes, bool last);
  absl::Status Send(State next, std::string_view head, std::string_view body = {},
                    std::string_view tail = {});
  void ChooseEncoding();
  std::string Head(std::string_view framing_header) const;

  Socket& socket_;
  RequestReader& reader_;
  Cancellation& cancellation_;

  State state_ = State::kUnanswered;
  bool body_was_invited_ = false;
  bool keep_alive_ = false;
  absl::Duration timeout_ = absl::InfiniteDuration();
  absl::Time deadline_ = absl::InfiniteFuture();

  HttpStatus status_ = HttpStatus::kOk;
  std::string media_type_;
  std::string headers_;
  std::unique_ptr<GzipEncoder> gzip_;
};

}  // namespace atl
