#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "common/rdf/read/document.h"
#include "common/rdf/read/input/peekable_source.h"

namespace atl {

// A document's bytes, decompressed and converted to UTF-8, with no byte-order mark. Text that
// claims to be UTF-8 passes unchecked and uncopied: the parsers check it as they go. An archive is
// only decompressed.
class TextInput final : public ByteSource {
 public:
  static constexpr size_t kHeadBytes = 16 << 10;

  TextInput() = default;
  TextInput(const TextInput&) = delete;
  TextInput& operator=(const TextInput&) = delete;

  // Call once, first. `info` and `bytes` must outlive this.
  absl::Status Open(const DocumentInfo& info, ByteSource& bytes);

  // The first kHeadBytes, or all of a shorter text.
  std::string_view head() const { return head_; }

  absl::StatusOr<size_t> Read(char* buffer, size_t capacity) override {
    return top_->Read(buffer, capacity);
  }

  // If the text ended early, at bytes that are not in its encoding, the cause. Else empty. Only the
  // reader knows the line and column.
  const std::string& encoding_fault() const { return encoding_fault_; }

 private:
  void Push(std::unique_ptr<ByteSource> layer);
  absl::Status Decompress(std::string_view name);
  absl::Status Transcode(const DocumentInfo& info);

  std::vector<std::unique_ptr<ByteSource>> layers_;
  std::unique_ptr<PeekableSource> top_;
  std::string_view head_;
  std::string encoding_fault_;
};

}  // namespace atl
