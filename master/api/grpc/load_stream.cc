#include "master/api/grpc/load_stream.h"

#include <algorithm>
#include <array>
#include <memory>
#include <string>
#include <utility>

#include "common/base/status.h"
#include "master/api/grpc/messages/fields.h"
#include "master/api/grpc/messages/messages.h"

namespace atl::api {
namespace {

absl::Status OutOfOrder() {
  return absl::InvalidArgumentError(
      "a load's messages must come in this order: options? (document chunk*)* barrier? commit");
}

}  // namespace

class LoadStream::DocumentBytes final : public ByteSource {
 public:
  explicit DocumentBytes(LoadStream& stream) : stream_(stream), number_(stream.documents_) {}

  absl::StatusOr<size_t> Read(char* buffer, size_t capacity) override {
    if (number_ != stream_.documents_) return 0;
    return stream_.ReadDocumentBytes(buffer, capacity);
  }

 private:
  LoadStream& stream_;
  size_t number_;
};

LoadStream::LoadStream(ReceiveMessage receive, LoadResponses& responses)
    : receive_(std::move(receive)), responses_(responses) {}

absl::StatusOr<LoadRequest> LoadStream::Open() {
  RETURN_IF_ERROR(Receive());
  LoadRequest request;
  if (content_ == v1::LoadRequest::kOptions) {
    ASSIGN_OR_RETURN(request, FromMessage(parsed_.options()));
    if (parsed_.options().skip_invalid()) {
      request.skip = [this](const SkippedStatement& statement) {
        return responses_.Skipped(statement);
      };
    }
    RETURN_IF_ERROR(Receive());
  }
  if (content_ == v1::LoadRequest::kChunk) return OutOfOrder();
  if (content_ == v1::LoadRequest::kDocument) {
    ASSIGN_OR_RETURN(first_, NextDocument());
    RETURN_IF_ERROR(Receive());
  }
  request.next_document = [this] { return NextDocument(); };
  request.progress = [this](const LoadProgress& progress) { responses_.Progress(progress); };
  return request;
}

absl::StatusOr<std::optional<Document>> LoadStream::NextDocument() {
  RETURN_IF_ERROR(error_);
  if (first_) return std::exchange(first_, std::nullopt);
  // A reader may stop before a document's last byte, as at the padding of an archive.
  while (content_ == v1::LoadRequest::kChunk) RETURN_IF_ERROR(Receive());
  if (content_ == v1::LoadRequest::kBarrier) {
    RETURN_IF_ERROR(responses_.Barrier());
    RETURN_IF_ERROR(Receive());
    if (content_ != v1::LoadRequest::kCommit) return OutOfOrder();
  }
  if (content_ == v1::LoadRequest::kCommit) return std::nullopt;
  if (content_ != v1::LoadRequest::kDocument) return OutOfOrder();

  ++documents_;
  ASSIGN_OR_RETURN(DocumentInfo info, FromMessage(parsed_.document()));
  if (info.name.empty()) info.name = Cat("document ", documents_);
  content_ = v1::LoadRequest::kChunk;
  next_piece_ = pieces_.size();
  return Document{std::move(info), std::make_unique<DocumentBytes>(*this)};
}

absl::StatusOr<size_t> LoadStream::ReadDocumentBytes(char* buffer, size_t capacity) {
  RETURN_IF_ERROR(error_);
  while (content_ == v1::LoadRequest::kChunk) {
    const size_t size = TakeBytes(buffer, capacity);
    if (size > 0 || capacity == 0) return size;
    RETURN_IF_ERROR(Receive());
  }
  return 0;
}

absl::Status LoadStream::Receive() {
  next_piece_ = 0;
  if (!receive_(pieces_)) {
    error_ = absl::CancelledError("the load ended without a commit message; nothing was stored");
  } else if (SkipChunkHead()) {
    content_ = v1::LoadRequest::kChunk;
  } else {
    error_ = ParseMessage();
  }
  return error_;
}

absl::Status LoadStream::ParseMessage() {
  std::string whole;
  for (const std::string_view piece : pieces_) whole.append(piece);
  if (!parsed_.ParseFromString(whole)) {
    return absl::InvalidArgumentError("a load's message is malformed");
  }
  content_ = parsed_.content_case();
  if (content_ == v1::LoadRequest::CONTENT_NOT_SET) {
    return absl::InvalidArgumentError("a load's message holds nothing that this server knows");
  }
  pieces_ = {parsed_.chunk()};
  return absl::OkStatus();
}

// If the message is a chunk and nothing else, moves to the chunk's first byte.
bool LoadStream::SkipChunkHead() {
  std::array<char, 8> head{};
  size_t head_size = 0;
  size_t total = 0;
  for (const std::string_view piece : pieces_) {
    head_size += piece.copy(head.data() + head_size, head.size() - head_size);
    total += piece.size();
  }
  ByteReader reader({head.data(), head_size});
  if (reader.Varint() != SizedTag(v1::LoadRequest::kChunkFieldNumber)) return false;
  const uint64_t chunk_size = reader.Varint();
  head_size -= reader.rest().size();
  if (!reader.ok() || chunk_size != total - head_size) return false;
  TakeBytes(head.data(), head_size);
  return true;
}

size_t LoadStream::TakeBytes(char* buffer, size_t capacity) {
  size_t size = 0;
  while (size < capacity && next_piece_ < pieces_.size()) {
    std::string_view& piece = pieces_[next_piece_];
    const size_t copied = piece.copy(buffer + size, capacity - size);
    size += copied;
    piece.remove_prefix(copied);
    if (piece.empty()) ++next_piece_;
  }
  return size;
}

}  // namespace atl::api
