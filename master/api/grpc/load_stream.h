#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "atoll/v1/atoll.pb.h"
#include "master/api/grpc/load_responses.h"
#include "master/service/service.h"

namespace atl::api {

// Gives the next message in the pieces that the network brought, which stay valid until the next
// call. Returns false if the stream has ended or broken.
using ReceiveMessage = std::function<bool(std::vector<std::string_view>& pieces)>;

// Turns a stream of serialised v1::LoadRequest messages into documents. It holds one message at a
// time, and copies a chunk's bytes once: into the buffer of whoever reads the document.
class LoadStream {
 public:
  LoadStream(ReceiveMessage receive, LoadResponses& responses);

  // Reads the options, and waits for the first data, so that a slow start keeps no other write
  // waiting. The request's documents end at the commit message, and fail if the stream ends without
  // it. The request must not outlive this.
  absl::StatusOr<LoadRequest> Open();

 private:
  class DocumentBytes;

  absl::StatusOr<std::optional<Document>> NextDocument();
  absl::StatusOr<size_t> ReadDocumentBytes(char* buffer, size_t capacity);

  absl::Status Receive();
  absl::Status ParseMessage();
  bool SkipChunkHead();
  size_t TakeBytes(char* buffer, size_t capacity);

  ReceiveMessage receive_;
  LoadResponses& responses_;
  absl::Status error_;
  std::optional<Document> first_;  // Until it is asked for.
  size_t documents_ = 0;

  // The latest message. If it is a chunk, its unread bytes are the pieces from next_piece_ on.
  v1::LoadRequest::ContentCase content_ = v1::LoadRequest::CONTENT_NOT_SET;
  v1::LoadRequest parsed_;
  std::vector<std::string_view> pieces_;
  size_t next_piece_ = 0;
};

}  // namespace atl::api
