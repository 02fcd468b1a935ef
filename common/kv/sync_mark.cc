#include "common/kv/sync_mark.h"

#include <fcntl.h>
#include <unistd.h>

#include <array>

#include "common/base/bytes.h"

namespace atl::kv {

using Words = std::array<uint64_t, 2>;

SyncMark::SyncMark(const std::filesystem::path& file)
    : descriptor_(open(file.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0644)) {
  Words words{};
  if (pread(descriptor_, words.data(), sizeof words, 0) == sizeof words &&
      words[1] == Mix(~words[0])) {
    found_ = words[0];
  }
}

SyncMark::~SyncMark() {
  if (descriptor_ >= 0) close(descriptor_);
}

void SyncMark::Advance(uint64_t position) {
  const std::lock_guard lock(mutex_);
  if (position <= written_) return;
  const Words words = {position, Mix(~position)};
  if (pwrite(descriptor_, words.data(), sizeof words, 0) == sizeof words) written_ = position;
}

}  // namespace atl::kv
