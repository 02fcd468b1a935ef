#include "common/base/scratch_file.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <system_error>

#include "common/base/status.h"

namespace atl {

ScratchFile::~ScratchFile() {
  if (descriptor_ >= 0) close(descriptor_);
}

absl::StatusOr<ScratchFile::Extent> ScratchFile::Append(std::string_view bytes) {
  if (descriptor_ < 0) {
    std::string name = folder_ / "spill-XXXXXX";
    descriptor_ = mkostemp(name.data(), O_CLOEXEC);
    if (descriptor_ < 0) return Failure("create");
    unlink(name.c_str());
  }
  const Extent extent{size_, bytes.size()};
  while (!bytes.empty()) {
    const ssize_t written =
        pwrite(descriptor_, bytes.data(), bytes.size(), static_cast<off_t>(size_));
    if (written < 0 && errno == EINTR) continue;
    if (written < 0) return Failure("write");
    bytes.remove_prefix(written);
    size_ += written;
  }
  return extent;
}

absl::Status ScratchFile::Read(Extent extent, std::string& bytes) const {
  bytes.resize(extent.size);
  for (size_t done = 0; done < extent.size;) {
    const ssize_t got = pread(descriptor_, bytes.data() + done, extent.size - done,
                              static_cast<off_t>(extent.offset + done));
    if (got < 0 && errno == EINTR) continue;
    if (got == 0) errno = EIO;
    if (got <= 0) return Failure("read");
    done += got;
  }
  return absl::OkStatus();
}

absl::Status ScratchFile::Failure(std::string_view action) const {
  const int error = errno;
  const bool exhausted = error == ENOSPC || error == EDQUOT || error == EMFILE || error == EFBIG;
  return {exhausted ? absl::StatusCode::kResourceExhausted : absl::StatusCode::kInternal,
          Cat("cannot ", action, " a scratch file in ", folder_.string(), ": ",
              std::generic_category().message(error))};
}

}  // namespace atl
