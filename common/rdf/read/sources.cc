#include "common/rdf/read/sources.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>

#include "common/base/status.h"

namespace atl {

absl::StatusOr<size_t> StringSource::Read(char* buffer, size_t capacity) {
  const size_t size = rest_.copy(buffer, capacity);
  rest_.remove_prefix(size);
  return size;
}

absl::StatusOr<std::unique_ptr<FileSource>> FileSource::Open(const std::filesystem::path& path) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return absl::ErrnoToStatus(errno, path.native());
  posix_fadvise(descriptor, 0, 0, POSIX_FADV_SEQUENTIAL);
  auto source = std::make_unique<FileSource>(descriptor, path.native());
  source->owned_ = true;
  return source;
}

FileSource::~FileSource() {
  if (owned_) close(descriptor_);
}

absl::StatusOr<size_t> FileSource::Read(char* buffer, size_t capacity) {
  while (true) {
    const ssize_t size = read(descriptor_, buffer, capacity);
    if (size >= 0) return static_cast<size_t>(size);
    if (errno != EINTR) return absl::ErrnoToStatus(errno, name_);
  }
}

}  // namespace atl
