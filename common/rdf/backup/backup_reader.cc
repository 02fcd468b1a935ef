#include "common/rdf/backup/backup_reader.h"

#include <zstd.h>

#include <algorithm>
#include <utility>

#include "absl/memory/memory.h"
#include "common/base/bytes.h"
#include "common/base/status.h"
#include "common/base/version.h"

namespace atl {
namespace {

using backup::kMagic;
using backup::SectionKind;

// One half of the magic is enough, so that damage to the other is reported as such.
bool LooksLikeBackup(std::string_view head) {
  constexpr size_t kHalf = kMagic.size() / 2;
  return head.starts_with(kMagic.substr(0, kHalf)) ||
         (head.size() > kHalf && head.substr(kHalf).starts_with(kMagic.substr(kHalf)));
}

}  // namespace

BackupReader::BackupReader(std::unique_ptr<ByteSource> bytes, std::string name)
    : bytes_(std::move(bytes)), name_(std::move(name)) {}

absl::StatusOr<std::unique_ptr<BackupReader>> BackupReader::Open(std::unique_ptr<ByteSource> bytes,
                                                                 std::string name) {
  auto reader = absl::WrapUnique(new BackupReader(std::move(bytes), std::move(name)));
  RETURN_IF_ERROR(reader->ReadHeader());
  return reader;
}

absl::StatusOr<size_t> BackupReader::Read(char* buffer, size_t capacity) {
  while (failure_.ok() && unread_.empty() && !ended_) failure_ = Advance();
  RETURN_IF_ERROR(failure_);
  const size_t size = unread_.copy(buffer, capacity);
  unread_.remove_prefix(size);
  return size;
}

absl::Status BackupReader::ReadHeader() {
  ASSIGN_OR_RETURN(const bool whole, Fill(kMagic.size()));
  if (!whole && kMagic.starts_with(raw_)) return CutShort();
  if (!LooksLikeBackup(raw_)) {
    return absl::InvalidArgumentError(
        Cat(name_,
            ": this is not an Atoll backup. RDF files and dumps are for `atoll load`, and a "
            "backup that has been compressed again must be unpacked first"));
  }
  if (raw_ != kMagic) return Damaged("its first bytes have been changed");

  ASSIGN_OR_RETURN(const std::string_view payload, ReadSection());
  ByteReader header(payload);
  const uint64_t version = header.Varint();
  if (kind() != SectionKind::kHeader || version == 0) return Damaged("it has no header");
  if (version > backup::kVersion) {
    return absl::FailedPreconditionError(
        Cat(name_, ": the backup has format version ", version, ", and Atoll ", ReleaseVersion(),
            " reads up to version ", backup::kVersion, ". Restore it with a newer release"));
  }
  stamped_ = version >= 2;
  cover_ = header.Sized();
  return header.ok() ? absl::OkStatus() : Damaged("its header is incomplete");
}

absl::Status BackupReader::Advance() {
  ASSIGN_OR_RETURN(const std::string_view payload, ReadSection());
  if (kind() == SectionKind::kStatements) return Decompress(payload);
  if (kind() == SectionKind::kTrailer) return CheckTrailer(payload);
  return Damaged("it has a section of an unknown kind");
}

absl::Status BackupReader::Decompress(std::string_view frame) {
  // An unknown size and an error are both numbers past the limit.
  const uint64_t size = ZSTD_getFrameContentSize(frame.data(), frame.size());
  text_.resize(std::min<uint64_t>(size, backup::kMaxTextBytes));
  if (size > text_.size() ||
      ZSTD_decompress(text_.data(), text_.size(), frame.data(), frame.size()) != size) {
    return Damaged("a section cannot be decompressed");
  }
  unread_ = text_;
  statements_ += std::ranges::count(text_, '\n');
  return absl::OkStatus();
}

absl::Status BackupReader::CheckTrailer(std::string_view trailer) {
  const uint64_t expected = ByteReader(trailer).Varint();
  if (expected != statements_) {
    return Damaged(Cat("it has ", statements_, " statements, and should have ", expected));
  }
  const uint64_t end = offset_;
  ASSIGN_OR_RETURN(const bool more, Fill(raw_.size() + 1));
  if (more) return Damaged(Cat("it goes on past its end at byte ", end));
  ended_ = true;
  return absl::OkStatus();
}

absl::StatusOr<std::string_view> BackupReader::ReadSection() {
  const uint64_t start = offset_;
  const auto mismatch = [&] {
    return Damaged(Cat("the section at byte ", start, " does not match its checksum"));
  };
  raw_.clear();
  ASSIGN_OR_RETURN(bool whole, Fill(backup::kSectionHeadBytes));
  if (!whole) return CutShort();
  const uint64_t size = ByteReader(std::string_view(raw_).substr(1)).Ordered();
  if (size > backup::kMaxPayloadBytes) return mismatch();

  const size_t checked = backup::kSectionHeadBytes + size;
  ASSIGN_OR_RETURN(whole, Fill(checked + sizeof(uint64_t)));
  if (!whole) return CutShort();
  const std::string_view section = raw_;
  if (checksums_.Add(section.substr(0, checked)) != ByteReader(section.substr(checked)).Ordered()) {
    return mismatch();
  }
  return section.substr(backup::kSectionHeadBytes, size);
}

absl::StatusOr<bool> BackupReader::Fill(size_t size) {
  size_t filled = raw_.size();
  raw_.resize(size);
  for (size_t count = 1; count > 0 && filled < size; filled += count) {
    ASSIGN_OR_RETURN(count, bytes_->Read(raw_.data() + filled, size - filled));
    offset_ += count;
  }
  raw_.resize(filled);
  return filled == size;
}

absl::Status BackupReader::Damaged(std::string_view cause) const {
  return absl::DataLossError(Cat(name_, ": the backup is damaged: ", cause));
}

absl::Status BackupReader::CutShort() const {
  return Damaged(offset_ == 0 ? "it is empty" : Cat("it is cut short, after ", offset_, " bytes"));
}

}  // namespace atl
