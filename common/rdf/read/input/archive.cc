#include "common/rdf/read/input/archive.h"

#include <algorithm>
#include <array>
#include <clocale>
#include <memory>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "common/base/status.h"
#include "common/rdf/read/characters.h"
#include "common/rdf/read/input/archive_bytes.h"
#include "common/rdf/read/input/archive_library.h"

namespace atl {
namespace {

// As QuoteForMessage, but whole and without quotes.
std::string Shown(std::string_view text) {
  std::string shown;
  while (!text.empty()) {
    const size_t size = std::max<size_t>(DecodeUtf8(text).size, 1);
    const std::string quoted = QuoteForMessage(text.substr(0, size));
    shown.append(quoted, 1, quoted.size() - 2);
    text.remove_prefix(size);
  }
  return shown;
}

// libarchive converts names to the thread's locale, and loses those that it cannot hold.
class Utf8Locale {
 public:
  Utf8Locale() {
    static const locale_t kUtf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
    former_ = uselocale(kUtf8);
  }
  ~Utf8Locale() { uselocale(former_); }
  Utf8Locale(const Utf8Locale&) = delete;
  Utf8Locale& operator=(const Utf8Locale&) = delete;

 private:
  locale_t former_;
};

// As a ByteSource, it gives the current member.
class ArchiveReader final : public ByteSource {
 public:
  ArchiveReader(const ArchiveLibrary& library, ArchiveKind kind, std::string_view name)
      : library_(library), kind_(kind), name_(name), place_(name) {}

  absl::Status Open(ByteSource& source, const std::filesystem::path& scratch) {
    if (handle_ == nullptr) return At(name_, absl::ResourceExhaustedError("out of memory"));
    if (kind_ == ArchiveKind::kZip) {
      ASSIGN_OR_RETURN(bytes_, SpoolZip(source, scratch));
      if (bytes_ == nullptr) return CutShort();
      library_.support_zip(handle_.get());
      library_.set_seek_callback(handle_.get(), Seek);
    } else {
      bytes_ = StreamTar(source);
      library_.support_tar(handle_.get());
      // Else it stops at the first block of zeros, whatever follows.
      library_.set_options(handle_.get(), "read_concatenated_archives");
    }
    const int result = library_.open(handle_.get(), this, nullptr, Feed, nullptr);
    return result == ARCHIVE_OK ? absl::OkStatus() : Failure();
  }

  absl::Status VisitAll(absl::FunctionRef<absl::Status(const ArchiveMember&)> visit) {
    for (uint64_t entries = 0;; ++entries) {
      ASSIGN_OR_RETURN(archive_entry* const entry, NextEntry());
      if (entry == nullptr) {
        const bool whole = bytes_->IsWhole(entries, library_.header_position(handle_.get()));
        if (whole) return absl::OkStatus();
        return kind_ == ArchiveKind::kTar ? CutShort() : Fault("is damaged (its index is wrong)");
      }
      // A hard link has no type.
      const auto type = library_.entry_filetype(entry);
      if (type != AE_IFDIR) RETURN_IF_ERROR(visit({path_, place_, type == AE_IFREG, *this}));
      if (kind_ == ArchiveKind::kZip && !encrypted_) RETURN_IF_ERROR(Drain());
    }
  }

  absl::StatusOr<size_t> Read(char* buffer, size_t capacity) override {
    if (encrypted_) return Fault("is encrypted: unpack it with its password, and load the files");
    if (member_ended_) return 0;
    const la_ssize_t size = library_.read_data(handle_.get(), buffer, capacity);
    if (size < 0) return Failure();
    member_ended_ = size == 0;
    return static_cast<size_t>(size);
  }

 private:
  static la_ssize_t Feed(archive* /*handle*/, void* self, const void** piece) {
    ArchiveReader& reader = *static_cast<ArchiveReader*>(self);
    const absl::StatusOr<std::string_view> next = reader.bytes_->NextPiece();
    reader.source_status_.Update(next.status());
    if (!next.ok()) return ARCHIVE_FATAL;
    reader.source_ended_ = next->empty();
    *piece = next->data();
    return static_cast<la_ssize_t>(next->size());
  }

  static la_int64_t Seek(archive* /*handle*/, void* self, la_int64_t offset, int whence) {
    const int64_t position = static_cast<ArchiveReader*>(self)->bytes_->Seek(offset, whence);
    return position < 0 ? ARCHIVE_FATAL : position;
  }

  // Null at the end.
  absl::StatusOr<archive_entry*> NextEntry() {
    const Utf8Locale locale;
    place_ = name_;
    archive_entry* entry = nullptr;
    const int result = library_.next_header(handle_.get(), &entry);
    RETURN_IF_ERROR(source_status_);
    if (result == ARCHIVE_EOF) return nullptr;
    // The other warnings are of damage. A name that is not UTF-8 is kept as it is.
    const bool odd_name = result == ARCHIVE_WARN && absl::StrContains(Detail(), "be converted");
    if (result != ARCHIVE_OK && !odd_name) return Failure();
    const char* path = library_.entry_pathname(entry);
    if (path == nullptr) return Fault("is damaged (a member's name cannot be read)");
    path_ = path;
    place_ = Cat(name_, "/", Shown(path_.substr(path_.starts_with("./") ? 2 : 0)));
    encrypted_ = library_.entry_is_encrypted(entry) != 0;
    member_ended_ = library_.entry_filetype(entry) != AE_IFREG;
    return entry;
  }

  // libarchive checks the CRC only of what is read.
  absl::Status Drain() {
    std::array<char, 16 << 10> piece;
    while (!member_ended_) RETURN_IF_ERROR(Read(piece.data(), piece.size()).status());
    return absl::OkStatus();
  }

  std::string Detail() const {
    const char* text = library_.error_string(handle_.get());
    return text == nullptr ? "no detail" : Shown(ToStd(absl::StripAsciiWhitespace(text)));
  }

  absl::Status Failure() const {
    RETURN_IF_ERROR(source_status_);
    if (kind_ == ArchiveKind::kTar && source_ended_) return CutShort();
    const std::string detail = Detail();
    if (!absl::StrContains(detail, "compression method")) {
      return Fault(Cat("is damaged (", detail, ")"));
    }
    return Fault(Cat("cannot be read (", detail, "): unpack it, and load the files"));
  }

  absl::Status CutShort() const { return Fault("is cut short: the file is incomplete"); }

  absl::Status Fault(std::string_view problem) const {
    return absl::InvalidArgumentError(
        Cat(place_, ": the ", kind_ == ArchiveKind::kZip ? "zip" : "tar", " archive ", problem));
  }

  const ArchiveLibrary& library_;
  const ArchiveKind kind_;
  const std::string_view name_;
  std::unique_ptr<ArchiveBytes> bytes_;
  std::unique_ptr<archive, int (*)(archive*)> handle_{library_.read_new(), library_.read_free};
  absl::Status source_status_;
  bool source_ended_ = false;
  std::string place_;  // The name of the current member, or else of the archive.
  std::string path_;
  bool encrypted_ = false;
  bool member_ended_ = true;
};

}  // namespace

absl::Status ForEachMember(ArchiveKind kind, std::string_view name, ByteSource& bytes,
                           const std::filesystem::path& scratch,
                           absl::FunctionRef<absl::Status(const ArchiveMember&)> visit) {
  const absl::StatusOr<const ArchiveLibrary*> library = ArchiveLibrary::Get();
  RETURN_IF_ERROR(At(name, library.status()));
  ArchiveReader reader(**library, kind, name);
  RETURN_IF_ERROR(reader.Open(bytes, scratch));
  return reader.VisitAll(visit);
}

}  // namespace atl
