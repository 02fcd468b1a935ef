#include "master/write/load/read_ahead.h"

#include <array>

#include "common/base/status.h"

namespace atl {
namespace {

// Gives `start`, then all of `rest`, which may be null.
class Resumed final : public ByteSource {
 public:
  Resumed(std::string_view start, std::unique_ptr<ByteSource> rest)
      : start_(start), rest_(std::move(rest)) {}

  absl::StatusOr<size_t> Read(char* buffer, size_t capacity) override {
    if (start_.empty()) return rest_ ? rest_->Read(buffer, capacity) : 0;
    const size_t count = start_.copy(buffer, capacity);
    start_.remove_prefix(count);
    return count;
  }

 private:
  std::string_view start_;
  std::unique_ptr<ByteSource> rest_;
};

}  // namespace

absl::Status ReadAhead::Fill(size_t most_bytes) {
  std::array<char, 16 << 10> buffer;
  for (size_t taken = 0; taken <= most_bytes;) {
    if (held_.empty() || !held_.back().document.bytes) {
      ASSIGN_OR_RETURN(std::optional<Document> document, request_.next_document());
      complete_ = !document;
      if (!document) break;
      held_.push_back({*std::move(document)});
      ++taken;
    }
    auto& [document, bytes] = held_.back();
    ASSIGN_OR_RETURN(const size_t count, document.bytes->Read(buffer.data(), buffer.size()));
    if (count == 0) document.bytes.reset();
    bytes.append(buffer.data(), count);
    taken += count;
  }
  return absl::OkStatus();
}

absl::Status ReadAhead::ReadAll(Reader read) {
  for (auto& [document, bytes] : held_) {
    Resumed source(bytes, std::move(document.bytes));
    RETURN_IF_ERROR(read(document.info, source));
  }
  while (!complete_) {
    ASSIGN_OR_RETURN(const std::optional<Document> document, request_.next_document());
    if (!document) break;
    RETURN_IF_ERROR(read(document->info, *document->bytes));
  }
  return absl::OkStatus();
}

}  // namespace atl
