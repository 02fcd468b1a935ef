#include "common/rdf/read/input/archive_bytes.h"

#include <algorithm>
#include <cstdio>
#include <optional>
#include <string>
#include <system_error>

#include "common/base/scratch_file.h"
#include "common/base/status.h"
#include "common/rdf/read/selection.h"

namespace atl {
namespace {

constexpr size_t kPieceBytes = 64 << 10;

// libarchive takes the end of the bytes for the end of the archive, if it comes between members.
class TarBytes final : public ArchiveBytes {
 public:
  explicit TarBytes(ByteSource& source) : source_(source) {}

  absl::StatusOr<std::string_view> NextPiece() override {
    ASSIGN_OR_RETURN(const size_t size, source_.Read(piece_.get(), kPieceBytes));
    const std::string_view piece(piece_.get(), size);
    if (const size_t last = piece.find_last_not_of('\0'); last != piece.npos) {
      zeros_from_ = size_ + last + 1;
    }
    size_ += size;
    return piece;
  }

  bool IsWhole(uint64_t /*entries*/, uint64_t position) const override {
    return size_ >= std::max(position, zeros_from_) + kEndMarkBytes;
  }

 private:
  static constexpr uint64_t kEndMarkBytes = 1024;  // Two blocks of zeros.

  ByteSource& source_;
  std::unique_ptr<char[]> piece_ = std::make_unique_for_overwrite<char[]>(kPieceBytes);
  uint64_t size_ = 0;
  uint64_t zeros_from_ = 0;
};

// libarchive does not compare the end record's count with the index, from which it drops an entry
// that has another's place, nor a member's name with its entry's. The fields that we use, by
// offset:
//
//   end record       "PK\5\6" | 10: entries | 16: the index's place | 20: the comment's size
//   index entry      "PK\1\2" | 28, 30, 32: sizes of name, extras, comment | 42: place | 46: name
//   member's header  "PK\3\4" | 26: the name's size | 30: name
class ZipBytes final : public ArchiveBytes {
 public:
  explicit ZipBytes(const std::filesystem::path& scratch) : file_(scratch) {}

  absl::Status Copy(ByteSource& source) {
    piece_.resize(kPieceBytes);
    while (true) {
      ASSIGN_OR_RETURN(const size_t size, source.Read(piece_.data(), piece_.size()));
      if (size == 0) return absl::OkStatus();
      RETURN_IF_ERROR(file_.Append({piece_.data(), size}).status());
      size_ += size;
    }
  }

  absl::StatusOr<bool> ReadEndRecord() {
    const uint64_t tail = std::min<uint64_t>(size_, kRecordBytes + kAllOnes);
    RETURN_IF_ERROR(file_.Read({size_ - tail, tail}, piece_));
    const size_t record = piece_.rfind("PK\5\6");
    if (record == piece_.npos || tail - record < kRecordBytes) return false;
    entries_ = Field(record + 10);
    index_ = WideField(record + 16);
    return tail - record >= kRecordBytes + Field(record + 20);
  }

  // No checksum covers a name, and a damaged one could get its member passed over. Writers may
  // spell the two copies in different encodings. Members whose place needs zip64 go unchecked.
  absl::Status CompareNames() {
    for (uint64_t entry = index_; names_agree_;) {
      ASSIGN_OR_RETURN(const std::optional<FileChoice> listed, ReadName(entry, "PK\1\2", 28, 46));
      if (!listed) break;
      entry += 46 + Field(28) + Field(30) + Field(32);
      ASSIGN_OR_RETURN(const std::optional<FileChoice> own,
                       ReadName(WideField(42), "PK\3\4", 26, 30));
      names_agree_ = !own || own == listed;
    }
    return absl::OkStatus();
  }

  absl::StatusOr<std::string_view> NextPiece() override {
    const uint64_t size = std::min<uint64_t>(kPieceBytes, size_ - position_);
    RETURN_IF_ERROR(file_.Read({position_, size}, piece_));
    position_ += size;
    return piece_;
  }

  int64_t Seek(int64_t offset, int whence) override {
    const uint64_t origin = whence == SEEK_SET ? 0 : (whence == SEEK_CUR ? position_ : size_);
    const uint64_t target = origin + static_cast<uint64_t>(offset);
    if (target > size_) return -1;
    return static_cast<int64_t>(position_ = target);
  }

  // All ones leaves the count to zip64's record. Writers without zip64 let it wrap around.
  bool IsWhole(uint64_t entries, uint64_t /*position*/) const override {
    return names_agree_ && (entries_ == kAllOnes || entries_ == (entries & kAllOnes));
  }

 private:
  static constexpr uint64_t kRecordBytes = 22;
  static constexpr uint64_t kAllOnes = 0xFFFF;

  uint64_t Field(size_t place) const {
    return static_cast<uint8_t>(piece_[place]) | static_cast<uint8_t>(piece_[place + 1]) << 8;
  }

  uint64_t WideField(size_t place) const { return Field(place) | Field(place + 2) << 16; }

  // What the name in the record at `place` selects, if such a record is there. Leaves it in piece_.
  absl::StatusOr<std::optional<FileChoice>> ReadName(uint64_t place, std::string_view magic,
                                                     size_t size_field, size_t name_field) {
    if (place + name_field > size_) return std::nullopt;
    RETURN_IF_ERROR(file_.Read({place, name_field}, piece_));
    const uint64_t size = name_field + Field(size_field);
    if (!piece_.starts_with(magic) || place + size > size_) return std::nullopt;
    RETURN_IF_ERROR(file_.Read({place, size}, piece_));
    std::replace(piece_.begin() + name_field, piece_.end(), '\\', '/');
    return SelectByName(std::string_view(piece_).substr(name_field));
  }

  ScratchFile file_;
  std::string piece_;
  uint64_t size_ = 0;
  uint64_t position_ = 0;
  uint64_t entries_ = 0;
  uint64_t index_ = 0;
  bool names_agree_ = true;
};

}  // namespace

std::unique_ptr<ArchiveBytes> StreamTar(ByteSource& source) {
  return std::make_unique<TarBytes>(source);
}

absl::StatusOr<std::unique_ptr<ArchiveBytes>> SpoolZip(ByteSource& source,
                                                       const std::filesystem::path& scratch) {
  std::error_code error;
  auto zip = std::make_unique<ZipBytes>(
      scratch.empty() ? std::filesystem::temp_directory_path(error) : scratch);
  if (error) return absl::ErrnoToStatus(error.value(), "the temporary folder, for a zip archive");
  RETURN_IF_ERROR(zip->Copy(source));
  ASSIGN_OR_RETURN(const bool has_end, zip->ReadEndRecord());
  if (!has_end) return nullptr;
  RETURN_IF_ERROR(zip->CompareNames());
  return zip;
}

}  // namespace atl
