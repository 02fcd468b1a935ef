#include "master/api/http/upload/multipart.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "common/base/status.h"
#include "master/api/http/transport/header_values.h"

namespace atl {
namespace {

constexpr size_t kPieceBytes = 32 << 10;
constexpr size_t kMaxPartHeaderBytes = 16 << 10;

absl::Status Malformed(std::string_view cause) {
  return absl::InvalidArgumentError(Cat("the multipart form is malformed: ", cause));
}

absl::Status TakeHeader(std::string_view line, FormPart& part) {
  const size_t colon = line.find(':');
  if (colon == line.npos) return Malformed("a part has no empty line after its headers");
  const absl::string_view name = ToAbsl(line.substr(0, colon));
  const std::string_view value = ToStd(absl::StripAsciiWhitespace(ToAbsl(line.substr(colon + 1))));
  if (absl::EqualsIgnoreCase(name, "content-type")) part.content_type = value;
  if (absl::EqualsIgnoreCase(name, "content-disposition")) {
    part.field = ParameterOf(value, "name");
    part.file_name = ParameterOf(value, "filename");
  }
  return absl::OkStatus();
}

}  // namespace

MultipartReader::MultipartReader(ByteSource& source, std::string_view boundary)
    : source_(source), delimiter_(Cat("\r\n--", boundary)) {}

absl::StatusOr<std::optional<FormPart>> MultipartReader::NextPart() {
  if (closed_) return std::nullopt;
  do {
    begin_ += std::exchange(content_bytes_, 0);
    RETURN_IF_ERROR(FindContent());
  } while (content_bytes_ > 0);
  begin_ += delimiter_.size();

  while (unread().size() < 2) RETURN_IF_ERROR(ReceiveMore());
  closed_ = unread().starts_with("--");
  if (closed_) return std::nullopt;

  size_t budget = kMaxPartHeaderBytes;
  ASSIGN_OR_RETURN(const std::string padding, TakeLine(budget));
  if (padding.find_first_not_of(" \t") != padding.npos) {
    return Malformed("its boundary also starts a line inside a part");
  }
  for (FormPart part;;) {
    ASSIGN_OR_RETURN(const std::string line, TakeLine(budget));
    if (line.empty()) return part;
    RETURN_IF_ERROR(TakeHeader(line, part));
  }
}

absl::StatusOr<size_t> MultipartReader::Read(char* buffer, size_t capacity) {
  if (closed_) return 0;
  RETURN_IF_ERROR(FindContent());
  const size_t size = unread().copy(buffer, std::min(capacity, content_bytes_));
  begin_ += size;
  content_bytes_ -= size;
  return size;
}

// Leaves content_bytes_ at 0 only before a delimiter.
absl::Status MultipartReader::FindContent() {
  while (content_bytes_ == 0) {
    if (const size_t found = unread().find(delimiter_); found != std::string_view::npos) {
      content_bytes_ = found;
      break;
    }
    if (unread().size() > delimiter_.size()) {
      content_bytes_ = unread().size() - delimiter_.size();
    } else {
      RETURN_IF_ERROR(ReceiveMore());
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<std::string> MultipartReader::TakeLine(size_t& budget) {
  while (true) {
    if (const size_t end = unread().substr(0, budget).find("\r\n"); end != std::string_view::npos) {
      std::string line(unread().substr(0, end));
      begin_ += end + 2;
      budget -= end + 2;
      return line;
    }
    if (unread().size() >= budget) return Malformed("a part's headers are too long");
    RETURN_IF_ERROR(ReceiveMore());
  }
}

absl::Status MultipartReader::ReceiveMore() {
  buffer_.erase(0, std::exchange(begin_, 0));
  const size_t kept = buffer_.size();
  buffer_.resize(kept + kPieceBytes);
  const absl::StatusOr<size_t> size = source_.Read(&buffer_[kept], kPieceBytes);
  buffer_.resize(kept + size.value_or(0));
  RETURN_IF_ERROR(size.status());
  if (*size > 0) return absl::OkStatus();
  return Malformed("it ends before its closing boundary, or its lines do not end in CR LF");
}

}  // namespace atl
