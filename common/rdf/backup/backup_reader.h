#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "common/rdf/backup/sections.h"
#include "common/rdf/read/document.h"

namespace atl {

// A backup's statements, as N-Quads. It gives only bytes that it has checked, and comes to its end
// only if the whole backup is sound. Damage is DataLoss. Its own errors start with its name.
class BackupReader final : public ByteSource {
 public:
  // Reads the header. Fails with InvalidArgument if `bytes` is no backup, and with
  // FailedPrecondition if its version is newer than this release's.
  static absl::StatusOr<std::unique_ptr<BackupReader>> Open(std::unique_ptr<ByteSource> bytes,
                                                            std::string name);

  absl::StatusOr<size_t> Read(char* buffer, size_t capacity) override;

  // The name of the cover that the store had.
  const std::string& cover() const { return cover_; }

  // Whether its graphs are as in stamped_graph.h.
  bool stamped() const { return stamped_; }

  // How far the reading has come.
  uint64_t statements() const { return statements_; }
  uint64_t bytes_read() const { return offset_; }

 private:
  BackupReader(std::unique_ptr<ByteSource> bytes, std::string name);

  absl::Status ReadHeader();
  absl::Status Advance();
  absl::Status Decompress(std::string_view frame);
  absl::Status CheckTrailer(std::string_view trailer);

  // Leaves the section in raw_, and returns its payload.
  absl::StatusOr<std::string_view> ReadSection();
  backup::SectionKind kind() const { return static_cast<backup::SectionKind>(raw_[0]); }

  // Reads until raw_ has `size` bytes. False if the backup ends first.
  absl::StatusOr<bool> Fill(size_t size);

  absl::Status Damaged(std::string_view cause) const;
  absl::Status CutShort() const;

  std::unique_ptr<ByteSource> bytes_;
  std::string name_;
  std::string cover_;
  backup::ChecksumChain checksums_;
  std::string raw_;
  std::string text_;
  std::string_view unread_;  // Of text_.
  uint64_t offset_ = 0;
  uint64_t statements_ = 0;
  bool stamped_ = false;
  bool ended_ = false;
  absl::Status failure_;
};

}  // namespace atl
