#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

namespace atl {

// Records in a file with no name, whose space comes back when it is closed or the process dies.
class ScratchFile {
 public:
  struct Extent {
    uint64_t offset = 0;
    uint64_t size = 0;
  };

  // The file is made by the first Append.
  explicit ScratchFile(std::filesystem::path folder) : folder_(std::move(folder)) {}
  ~ScratchFile();
  ScratchFile(const ScratchFile&) = delete;
  ScratchFile& operator=(const ScratchFile&) = delete;

  absl::StatusOr<Extent> Append(std::string_view bytes);

  // Any number of threads may read at once.
  absl::Status Read(Extent extent, std::string& bytes) const;

 private:
  absl::Status Failure(std::string_view action) const;

  std::filesystem::path folder_;
  int descriptor_ = -1;
  uint64_t size_ = 0;
};

}  // namespace atl
