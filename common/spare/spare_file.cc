#include "common/spare/spare_file.h"

#include <algorithm>

#include "common/base/status.h"

namespace atl {
namespace {

constexpr uint64_t kReserveShare = 10;
constexpr uint64_t kMostReserveBytes = uint64_t{16} << 30;
constexpr uint64_t kBytesBetweenLooks = uint64_t{1} << 20;

}  // namespace

int64_t SpareRoom(const std::filesystem::path& folder) {
  std::error_code error;
  const std::filesystem::space_info disk = std::filesystem::space(folder, error);
  if (error) return 0;
  const uint64_t reserve = std::min<uint64_t>(disk.capacity / kReserveShare, kMostReserveBytes);
  return static_cast<int64_t>(disk.available) - static_cast<int64_t>(reserve);
}

SpareFile::~SpareFile() {
  if (ledger_) ledger_->used -= size_;
}

absl::StatusOr<ScratchFile::Extent> SpareFile::Append(std::string_view bytes) {
  if (size_ + bytes.size() > cleared_to_) {
    const int64_t room = SpareRoom(folder_);
    if (std::cmp_less(room, bytes.size()))
      return absl::ResourceExhaustedError("the disk has no space to spare");
    cleared_to_ = size_ + std::min<uint64_t>(room, kBytesBetweenLooks);
  }
  const auto too_large = [] { return absl::ResourceExhaustedError("it outgrew its spare space"); };
  if (size_ + bytes.size() > most_bytes_) return too_large();
  if (ledger_) {
    uint64_t used = ledger_->used;
    do {
      if (used + bytes.size() > ledger_->limit) return too_large();
    } while (!ledger_->used.compare_exchange_weak(used, used + bytes.size()));
  }
  size_ += bytes.size();
  return file_.Append(bytes);
}

absl::StatusOr<std::string> SpareFile::Read(ScratchFile::Extent extent) const {
  std::string bytes;
  RETURN_IF_ERROR(file_.Read(extent, bytes));
  return bytes;
}

}  // namespace atl
