#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <string_view>

#include "absl/status/statusor.h"
#include "common/rdf/read/document.h"

namespace atl {

// Feeds an archive to libarchive, and makes the checks that it leaves out.
class ArchiveBytes {
 public:
  virtual ~ArchiveBytes() = default;

  // Empty at the end. Valid until the next call.
  virtual absl::StatusOr<std::string_view> NextPiece() = 0;

  // As lseek, or negative if it cannot.
  virtual int64_t Seek(int64_t /*offset*/, int /*whence*/) { return -1; }

  // Whether the archive is whole, given that libarchive found no entry from `position` on.
  virtual bool IsWhole(uint64_t entries, uint64_t position) const = 0;
};

// `source` must outlive the result.
std::unique_ptr<ArchiveBytes> StreamTar(ByteSource& source);

// Copies all of `source` to a file in `scratch`. Gives null if it does not end as a zip archive
// does.
absl::StatusOr<std::unique_ptr<ArchiveBytes>> SpoolZip(ByteSource& source,
                                                       const std::filesystem::path& scratch);

}  // namespace atl
