#include "common/rdf/read/input/peekable_source.h"

#include <algorithm>
#include <array>
#include <utility>

#include "common/base/status.h"

namespace atl {

absl::StatusOr<std::string_view> PeekableSource::Peek(size_t size) {
  ahead_.erase(0, std::exchange(consumed_, 0));
  std::array<char, 16 << 10> piece;
  while (ahead_.size() < size && !ended_) {
    const size_t wanted = std::min(piece.size(), size - ahead_.size());
    ASSIGN_OR_RETURN(const size_t got, ReadSource(piece.data(), wanted));
    ahead_.append(piece.data(), got);
  }
  return std::string_view(ahead_).substr(0, size);
}

absl::StatusOr<size_t> PeekableSource::Read(char* buffer, size_t capacity) {
  if (consumed_ == ahead_.size()) return ReadSource(buffer, capacity);
  const size_t size = ahead_.copy(buffer, capacity, consumed_);
  consumed_ += size;
  return size;
}

absl::StatusOr<size_t> PeekableSource::ReadSource(char* buffer, size_t capacity) {
  if (ended_) return 0;
  ASSIGN_OR_RETURN(const size_t size, source_.Read(buffer, capacity));
  ended_ = size == 0;
  return size;
}

}  // namespace atl
