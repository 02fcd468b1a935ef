#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "common/rdf/read/document.h"

namespace atl {

// Each is empty if the part does not give it.
struct FormPart {
  std::string field;
  std::string file_name;
  std::string content_type;
};

// Reads multipart/form-data (RFC 7578) in bounded memory. Read gives the bytes of the latest part.
// A form that is malformed, or ends before its closing boundary, is InvalidArgument.
class MultipartReader final : public ByteSource {
 public:
  // `source` must outlive the reader.
  MultipartReader(ByteSource& source, std::string_view boundary);

  // Skips what is left of the latest part. Gives nothing after the last.
  absl::StatusOr<std::optional<FormPart>> NextPart();

  absl::StatusOr<size_t> Read(char* buffer, size_t capacity) override;

 private:
  std::string_view unread() const { return std::string_view(buffer_).substr(begin_); }
  absl::Status ReceiveMore();
  absl::Status FindContent();
  absl::StatusOr<std::string> TakeLine(size_t& budget);

  ByteSource& source_;
  const std::string delimiter_;

  // A boundary takes the line break before it, which the first may lack.
  std::string buffer_ = "\r\n";
  size_t begin_ = 0;
  size_t content_bytes_ = 0;  // So many of the unread bytes are known to be the part's.
  bool closed_ = false;
};

}  // namespace atl
