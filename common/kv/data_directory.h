#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

namespace atl {

// A node's claim on its directory, held until this is destroyed. The file ATOLL says what the
// directory holds:
//
//   atoll format <version>
//   role <master, slave or serve>
class DataDirectory {
 public:
  static constexpr int kFormat = 2;

  // Creates the directory and its parents if need be. Refuses one that is in use, or that has
  // another role or format.
  static absl::StatusOr<std::unique_ptr<DataDirectory>> Claim(const std::filesystem::path& path,
                                                              std::string_view role);

  // Nothing if `path` is not a data directory.
  static std::optional<std::string> RoleOf(const std::filesystem::path& path);

  ~DataDirectory();

  const std::filesystem::path& path() const { return path_; }

  // For files that a restart may drop. Claim empties it.
  std::filesystem::path scratch() const { return path_ / "atoll-scratch"; }

 private:
  DataDirectory(std::filesystem::path path, int descriptor)
      : path_(std::move(path)), descriptor_(descriptor) {}

  absl::Status CheckOrWriteMarker(std::string_view role) const;

  std::filesystem::path path_;
  int descriptor_;
};

}  // namespace atl
