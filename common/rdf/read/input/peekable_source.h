#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "common/rdf/read/document.h"

namespace atl {

// Lets a reader look at the start of a stream that cannot seek.
class PeekableSource final : public ByteSource {
 public:
  explicit PeekableSource(ByteSource& source) : source_(source) {}

  // The next `size` bytes, or all that are left. They stay unread. The view is valid until the next
  // Peek.
  absl::StatusOr<std::string_view> Peek(size_t size);

  // Passes over bytes that Peek has shown.
  void Skip(size_t size) { consumed_ += size; }

  // Never asks the source again once it has ended: a terminal would wait for a second end.
  absl::StatusOr<size_t> Read(char* buffer, size_t capacity) override;

 private:
  absl::StatusOr<size_t> ReadSource(char* buffer, size_t capacity);

  ByteSource& source_;
  std::string ahead_;
  size_t consumed_ = 0;
  bool ended_ = false;
};

}  // namespace atl
