#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string_view>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "common/base/memory/raw_vector.h"
#include "master/api/http/transport/message.h"
#include "master/api/http/transport/socket.h"

namespace atl {

// Reads the requests of one connection, one after another. After a failure it is of no more use.
class RequestReader {
 public:
  RequestReader(Socket& socket, size_t max_header_bytes, absl::Duration header_timeout);
  ~RequestReader();

  // Waits for the first byte of the next request. False if none will come.
  bool AwaitRequest();

  // Reads up to the body.
  absl::Status ReadHead();

  // After a failed ReadHead, as much as was understood.
  const HttpRequest& request() const;

  // Absent if the body is chunked, or if there is none.
  std::optional<uint64_t> content_length() const;

  // Returns 0 at the end of the body. `buffer` must not be empty.
  absl::StatusOr<size_t> ReadBody(std::span<char> buffer);

  bool request_is_read() const;

  // Whether the next request can be found, and the client means to send one.
  bool keep_alive() const;

 private:
  class Parser;

  std::string_view unread() const { return {buffer_.data() + begin_, end_ - begin_}; }
  absl::StatusOr<size_t> AwaitEndOfHead();
  absl::Status ReceiveMore();

  Socket& socket_;
  const size_t max_header_bytes_;
  const absl::Duration header_timeout_;
  std::unique_ptr<Parser> parser_;
  RawVector<char> buffer_;
  size_t begin_ = 0;
  size_t end_ = 0;
};

}  // namespace atl
