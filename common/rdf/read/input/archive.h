#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "common/rdf/read/document.h"
#include "common/rdf/read/input/appearance.h"

namespace atl {

struct ArchiveMember {
  std::string path;      // As the archive has it, and so perhaps not UTF-8.
  std::string name;      // For messages: "archive/member".
  bool is_file = false;  // Else a link or a device.
  ByteSource& bytes;
};

// Calls `visit` for each member but the directories, and checks even what it leaves unread. An
// archive that is cut short anywhere, or fails a checksum, is InvalidArgument. A zip archive is
// first copied to a file in `scratch`. A failure of `bytes` or `visit` is returned unchanged.
absl::Status ForEachMember(ArchiveKind kind, std::string_view name, ByteSource& bytes,
                           const std::filesystem::path& scratch,
                           absl::FunctionRef<absl::Status(const ArchiveMember&)> visit);

}  // namespace atl
